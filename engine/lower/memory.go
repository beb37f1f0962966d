package lower

import (
	"cmp"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/engine/rtlil"
)

// memory becomes one register a bit, a decoder a write port and a tree of multiplexers a read port.
type memory struct {
	rtlil.Memory
	initial []Bit
	state   []Bit
	reads   []readPort
	writes  []writePort
}

type writePort struct {
	cell, id              int
	clock                 Bit
	address, data, enable []Bit
}

type readPort struct {
	storage
	cell    int
	address []Bit
	// transparent reports whether a clocked read sees what a write port writes at the same edge.
	transparent func(write int) bool
}

func (b *builder) lowerMemory(name string) {
	m := b.collectMemory(name)
	slices.SortStableFunc(m.writes, func(x, y writePort) int { return cmp.Compare(x.id, y.id) })
	m.state = m.initial
	if len(m.writes) > 0 {
		b.storeWords(m)
	} else if !slices.ContainsFunc(m.initial, func(bit Bit) bool { return b.Gates[bit].Op != netlist.Input }) {
		// With a name, the words of a memory that nothing fills count as undriven.
		b.Nets = append(b.Nets, Net{Name: m.Name, Bits: slices.Clone(m.initial)})
	}
	for _, port := range m.reads {
		b.enter(port.cell)
		value := b.readWord(m, port.address, 0)
		if port.clock != absent {
			value = b.registerRead(m, port, value)
		}
		b.drive(port.data, value)
	}
}

// storeWords applies the write ports in order, so that the last one wins.
func (b *builder) storeWords(m *memory) {
	first := m.writes[0]
	b.enter(first.cell)
	m.state = b.undefinedWord(len(m.initial))
	next := slices.Clone(m.state)
	for _, port := range m.writes {
		b.enter(port.cell)
		if port.clock == absent {
			b.refuse("memory %s is written without a clock, which is not supported", m.Name)
		}
		if b.edgeOf(port.clock) != b.edgeOf(first.clock) {
			b.refuse("memory %s is written on several clocks: only one is supported", m.Name)
		}
		for w := range m.Size {
			b.overwrite(next[w*m.Width:][:m.Width], port, b.equals(port.address, m.Offset+w))
		}
	}
	for i, bit := range m.state {
		b.Gates[bit].Op, b.Gates[bit].In = netlist.Reg, [3]Bit{next[i], first.clock, m.initial[i]}
	}
}

func (b *builder) edgeOf(clock Bit) edge { return stripInverters(b.Gates, clock) }

func (b *builder) overwrite(value []Bit, port writePort, selected Bit) {
	var enabled Bit
	for i := range value {
		if i == 0 || port.enable[i] != port.enable[i-1] {
			enabled = b.and(selected, port.enable[i])
		}
		value[i] = b.mux(value[i], port.data[i], enabled)
	}
}

// readWord selects among the words from first upward. An address outside the memory reads as undefined.
func (b *builder) readWord(m *memory, address []Bit, first int) []Bit {
	const maxAddress = 32
	top := len(address) - 1
	switch {
	case top >= maxAddress:
		return b.choose(b.readWord(m, address[:maxAddress], first), b.undefinedWord(m.Width), b.nonzero(address[maxAddress:]))
	case first >= m.Offset+m.Size || first+1<<len(address) <= m.Offset:
		return b.undefinedWord(m.Width)
	case top < 0:
		return slices.Clone(m.state[(first-m.Offset)*m.Width:][:m.Width])
	case address[top] <= one:
		return b.readWord(m, address[:top], first+int(address[top])<<top)
	}
	return b.choose(b.readWord(m, address[:top], first), b.readWord(m, address[:top], first+1<<top), address[top])
}

func (b *builder) registerRead(m *memory, port readPort, value []Bit) []Bit {
	for _, write := range m.writes {
		if width := max(len(port.address), len(write.address)); port.transparent(write.id) {
			b.overwrite(value, write, b.not(b.differ(extend(port.address, width, false), extend(write.address, width, false))))
		}
	}
	register := port.storage
	register.data = value
	return word(m.Width, func(i int) Bit { return b.flipFlop(&register, i, port.data[i]) })
}

func (b *builder) collectMemory(name string) *memory {
	cells := b.memories[name]
	b.enter(cells[0])
	m, p := &memory{}, b.cell.Parameters
	if i := slices.IndexFunc(b.module.Memories, func(m rtlil.Memory) bool { return m.Name == name }); i >= 0 {
		m.Memory = b.module.Memories[i]
	} else {
		m.Memory = rtlil.Memory{Name: name, Width: p.Int("WIDTH"), Offset: p.Int("OFFSET"), Size: p.Int("SIZE")}
	}
	if m.Width <= 0 || m.Size <= 0 || m.Offset < 0 || m.Size > maxModuleGates/m.Width {
		b.refuse("memory %s has an unsupported shape: %d words of %d bits from address %d", name, m.Size, m.Width, m.Offset)
	}
	m.initial = b.value("INIT", 0, m.Size*m.Width)
	priority := func(cell int) int { return b.module.Cells[cell].Parameters.Int("PRIORITY") }
	slices.SortStableFunc(cells, func(x, y int) int { return cmp.Compare(priority(x), priority(y)) })
	for _, cell := range cells {
		b.enter(cell)
		b.collectPorts(m)
	}
	return m
}

func (b *builder) collectPorts(m *memory) {
	p := b.cell.Parameters
	switch strings.TrimSuffix(b.cell.Type, "_v2") {
	case "$mem":
		for i := range p.Int("RD_PORTS") {
			m.reads = append(m.reads, b.readPort(m, lane{builder: b, prefix: "RD_", port: i, word: i}))
		}
		for i := range p.Int("WR_PORTS") {
			m.writes = append(m.writes, b.writePort(m, lane{builder: b, prefix: "WR_", port: i, word: i}, i))
		}
	case "$memrd":
		for i := range b.width("DATA") / m.Width {
			m.reads = append(m.reads, b.readPort(m, lane{builder: b, word: i}))
		}
	case "$memwr":
		for i := range b.width("DATA") / m.Width {
			m.writes = append(m.writes, b.writePort(m, lane{builder: b, word: i}, p.Int("PORTID")+p.Int("PRIORITY")))
		}
	default:
		b.initialise(m)
	}
}

func (b *builder) initialise(m *memory) {
	constantAt := func(bit Bit) int {
		bit = follow(b.Gates, bit)
		if bit > one {
			b.refuse("memory %s is initialised at a place that is not constant", m.Name)
		}
		return int(bit)
	}
	start, enable := -m.Offset, extend([]Bit{one}, m.Width, true)
	for i, bit := range b.port("ADDR") {
		start += constantAt(bit) << min(i, 32)
	}
	if b.width("EN") > 0 {
		enable = b.sized("EN", m.Width)
	}
	for i, bit := range b.port("DATA") {
		if at := start*m.Width + i; at >= 0 && at < len(m.initial) && constantAt(enable[i%m.Width]) == 1 {
			m.initial[at] = bit
		}
	}
}
