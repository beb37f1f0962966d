package lower

import (
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/engine/rtlil"
)

// storage is any flip-flop or latch. Its controls are active high. Asynchronous ones stay
// out of the gates, and are recorded as the template's Resets.
type storage struct {
	clock, enable, reset Bit
	resetNeedsEnable     bool
	data                 []Bit
	resetValue, initial  []Bit
	async                []asyncControl
}

// asyncControl has one bit of control and of value for the whole word, or one for each register.
type asyncControl struct{ control, value []Bit }

// storageCell lowers the current cell if it is a flip-flop or a latch, and reports whether it is.
func (b *builder) storageCell() bool {
	s := storage{clock: absent, enable: one}
	isLatch, ok := b.wordStorage(&s)
	if !ok {
		isLatch, ok = b.gateStorage(&s)
	}
	if !ok {
		return false
	}
	q := b.port("Q")
	s.initial = word(len(q), func(i int) Bit {
		if value, ok := b.initial[q[i]]; ok {
			return value
		}
		return absent
	})
	s.data = b.sized("D", len(q))
	b.drive(q, word(len(q), func(i int) Bit {
		if isLatch {
			last := b.add(netlist.Reg, [3]Bit{q[i], absent, s.initial[i]})
			b.recordAsync(&s, i, last)
			return b.add(opLatch, [3]Bit{last, s.data[i], s.enable})
		}
		return b.flipFlop(&s, i, q[i])
	}))
	return true
}

func (b *builder) flipFlop(s *storage, i int, q Bit) Bit {
	next := s.data[i]
	switch {
	case s.resetValue == nil:
		next = b.mux(q, next, s.enable)
	case s.resetNeedsEnable:
		next = b.mux(q, b.mux(next, s.resetValue[i], s.reset), s.enable)
	default:
		next = b.mux(b.mux(q, next, s.enable), s.resetValue[i], s.reset)
	}
	register := b.add(netlist.Reg, [3]Bit{next, s.clock, s.initial[i]})
	b.recordAsync(s, i, register)
	return register
}

func (b *builder) activeHigh(port string, high bool) Bit {
	return b.xor(b.pin(port), constant(!high))
}

// value reads width digits of a parameter, from the given one upward.
func (b *builder) value(name string, from, width int) []Bit {
	return word(width, func(i int) Bit {
		if digit := b.cell.Parameters.Bit(name, from+i); digit != rtlil.Undefined {
			return Bit(digit)
		}
		return b.undefined()
	})
}

// wordControls lists the ports that matter on each word-level cell. A clear wins over a set, so it comes first.
var wordControls = map[string]string{
	"$ff": "", "$dff": "CLK", "$dffe": "CLK EN", "$adff": "CLK ARST", "$adffe": "CLK EN ARST",
	"$aldff": "CLK AD", "$aldffe": "CLK EN AD", "$dffsr": "CLK CLR SET", "$dffsre": "CLK EN CLR SET",
	"$sdff": "CLK SRST", "$sdffe": "CLK EN SRST", "$sdffce": "CLK EN SRST",
	"$dlatch": "EN", "$adlatch": "EN ARST", "$dlatchsr": "EN CLR SET",
}

func (b *builder) wordStorage(s *storage) (isLatch, ok bool) {
	controls, ok := wordControls[b.cell.Type]
	width := b.width("Q")
	for port := range strings.FieldsSeq(controls) {
		switch high := b.flag(port + "_POLARITY"); port {
		case "CLK":
			s.clock = b.activeHigh(port, high)
		case "EN":
			s.enable = b.activeHigh(port, high)
		case "SRST":
			s.reset, s.resetValue = b.activeHigh(port, high), b.value("SRST_VALUE", 0, width)
		case "ARST":
			b.addAsync(s, port, high, b.value("ARST_VALUE", 0, width)...)
		case "SET", "CLR":
			b.addAsync(s, port, high, constant(port == "SET"))
		case "AD":
			b.addAsync(s, "ALOAD", b.flag("ALOAD_POLARITY"), b.sized(port, width)...)
		}
	}
	s.resetNeedsEnable = b.cell.Type == "$sdffce"
	return strings.Contains(b.cell.Type, "latch"), ok
}

// gateControls says what each letter in a name such as $_SDFFE_PN0P_ stands for: the polarity of
// Clock, Enable or synchronous Reset, the reset's Value, an asynchronous reset's Initial value,
// an asynchronous Load, or in lower case the polarity of an asynchronous set or reset.
var gateControls = map[string][]string{
	"FF": {""}, "DFF": {"C", "CrI"}, "DFFE": {"CE", "CrIE"}, "ALDFF": {"CL"}, "ALDFFE": {"CLE"},
	"DFFSR": {"Csr"}, "DFFSRE": {"CsrE"}, "SDFF": {"CRV"}, "SDFFE": {"CRVE"}, "SDFFCE": {"CRVE"},
	"DLATCH": {"E", "ErI"}, "DLATCHSR": {"Esr"},
}

func (b *builder) gateStorage(s *storage) (isLatch, ok bool) {
	name, ok := strings.CutPrefix(b.cell.Type, "$_")
	family, letters, _ := strings.Cut(strings.TrimSuffix(name, "_"), "_")
	form := slices.IndexFunc(gateControls[family], func(form string) bool { return len(form) == len(letters) })
	if !ok || form < 0 || strings.Trim(letters, "NP01") != "" {
		return false, false
	}
	for i, control := range gateControls[family][form] {
		switch high := letters[i] == 'P' || letters[i] == '1'; control {
		case 'C':
			s.clock = b.activeHigh("C", high)
		case 'E':
			s.enable = b.activeHigh("E", high)
		case 'R':
			s.reset = b.activeHigh("R", high)
		case 'V':
			s.resetValue = []Bit{constant(high)}
		case 'I':
			s.async[0].value = []Bit{constant(high)}
		case 'L':
			b.addAsync(s, "L", high, b.pin("AD"))
		case 's':
			b.addAsync(s, "S", high, one)
		case 'r':
			b.addAsync(s, "R", high, zero)
			slices.Reverse(s.async) // it wins over a set
		}
	}
	b.pin("Q")
	s.resetNeedsEnable = family == "SDFFCE"
	return strings.Contains(family, "LATCH"), true
}

func (b *builder) addAsync(s *storage, port string, high bool, value ...Bit) {
	if b.width(port) == 0 {
		b.refuse("cell %s lacks port %s", b.cell.Type, port)
	}
	s.async = append(s.async, asyncControl{b.each(netlist.Xor, b.port(port), constant(!high)), value})
}

// recordAsync notes the asynchronous controls of one register of a word, the strongest first.
func (b *builder) recordAsync(s *storage, i int, register Bit) {
	for _, async := range s.async {
		b.Resets = append(b.Resets, Reset{
			Register: register,
			Control:  async.control[min(i, len(async.control)-1)],
			Value:    async.value[min(i, len(async.value)-1)],
		})
	}
}
