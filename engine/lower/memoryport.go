package lower

import "masklint/engine/rtlil"

// lane is one word of a memory cell: one of the ports that $mem_v2 packs side by side under a
// prefix, or one word of a port cell, which can be several words wide.
type lane struct {
	*builder
	prefix     string
	port, word int
}

func (l lane) bits(name string, index, width int) []Bit {
	bits := l.cell.Connections[l.prefix+name]
	if width < 0 || (index+1)*width > len(bits) {
		l.refuse("port %s of cell %s is too short", l.prefix+name, l.cell.Type)
	}
	return l.local(bits[index*width:][:width])
}

func (l lane) control(name string) Bit { return l.bits(name, l.port, 1)[0] }

func (l lane) option(name string) bool { return l.digit(l.prefix+name, l.port) == one }

func (l lane) clock() Bit {
	if !l.option("CLK_ENABLE") {
		return absent
	}
	return l.xor(l.control("CLK"), constant(!l.option("CLK_POLARITY")))
}

// address adds the word's number within a wide port, whose own address is aligned.
func (l lane) address() []Bit {
	address := l.bits("ADDR", l.port, l.cell.Parameters.Int("ABITS"))
	return word(len(address), func(i int) Bit { return l.or(address[i], Bit((l.word-l.port)>>i&1)) })
}

func (b *builder) writePort(m *memory, l lane, id int) writePort {
	return writePort{
		cell:    b.index,
		id:      id,
		clock:   l.clock(),
		address: l.address(),
		data:    l.bits("DATA", l.word, m.Width),
		enable:  l.bits("EN", l.word, m.Width),
	}
}

func (b *builder) readPort(m *memory, l lane) readPort {
	port := readPort{
		cell:    b.index,
		address: l.address(),
		storage: storage{clock: l.clock(), data: l.bits("DATA", l.word, m.Width)},
	}
	if port.clock == absent {
		return port
	}
	value := func(name string) []Bit { return b.value(l.prefix+name, l.word*m.Width, m.Width) }
	port.enable, port.initial = l.control("EN"), value("INIT_VALUE")
	if b.width(l.prefix+"SRST") > 0 {
		port.reset, port.resetValue, port.resetNeedsEnable = l.control("SRST"), value("SRST_VALUE"), l.option("CE_OVER_SRST")
		if l.control("ARST") != zero {
			port.async = []asyncControl{{control: []Bit{l.control("ARST")}, value: value("ARST_VALUE")}}
		}
	}
	parameters, always := b.cell.Parameters, l.option("TRANSPARENT")
	port.transparent = func(write int) bool {
		at := l.port*parameters.Int("WR_PORTS") + write
		return always || at >= 0 && parameters.Bit(l.prefix+"TRANSPARENCY_MASK", at) == rtlil.One
	}
	return port
}
