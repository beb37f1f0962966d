package structural

import (
	"slices"
	"strconv"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svscan"
)

// maxNesting bounds the recursion over concatenations.
const maxNesting = 32

// wiring is an expression without logic: nets, parts of them, literals, and concatenations of these.
type wiring struct {
	// bits has the least significant first.
	bits []rtlil.Bit
	// isLiteral is set for one literal alone, and repeats where there is a replication.
	isLiteral, repeats bool
}

// canBeDriven reports whether the expression is made of nets alone.
func (w *wiring) canBeDriven() bool {
	return !w.repeats && !slices.ContainsFunc(w.bits, func(bit rtlil.Bit) bool { return bit <= rtlil.One })
}

// fit reports whether the expression has a width, which a literal is cut to. Yosys widens by rules of its own.
func (w *wiring) fit(width int) bool {
	if w.isLiteral && len(w.bits) > width {
		w.bits = w.bits[:width]
	}
	return len(w.bits) == width
}

// readWiring reads an expression into w, whose room it uses again.
func (m *module) readWiring(w *wiring) bool {
	*w = wiring{bits: w.bits[:0], isLiteral: m.Is(m.at, svscan.Number)}
	return m.appendWiring(w, 0)
}

func (m *module) appendWiring(w *wiring, depth int) (ok bool) {
	switch {
	case m.Is(m.at, svscan.Number):
		isSized := m.Is(m.at+1, svscan.Number)
		w.bits, ok = m.readLiteral(w.bits)
		return ok && (isSized || depth == 0)
	case depth > maxNesting:
		return false
	case m.peek() == "{" && m.Outline.Text(m.at+2) == "{" && m.Is(m.at+1, svscan.Number):
		return m.appendReplication(w, depth)
	case m.peek() == "{":
		return m.appendConcatenation(w, depth)
	}
	return m.appendNet(w)
}

// appendConcatenation turns each part round, and then the whole, since the parts come with the most significant first.
func (m *module) appendConcatenation(w *wiring, depth int) bool {
	start := len(w.bits)
	m.at++
	ok := m.list(func() bool {
		part := len(w.bits)
		ok := m.appendWiring(w, depth+1)
		slices.Reverse(w.bits[part:])
		return ok
	})
	slices.Reverse(w.bits[start:])
	return ok && m.take("}")
}

func (m *module) appendReplication(w *wiring, depth int) bool {
	start := len(w.bits)
	m.at++
	count, ok := m.readCount()
	if !ok || count == 0 || !m.appendConcatenation(w, depth+1) {
		return false
	}
	once := w.bits[start:]
	if !m.spend((count - 1) * len(once)) {
		return false
	}
	w.bits = append(w.bits, slices.Repeat(once, count-1)...)
	w.repeats = true
	return m.take("}")
}

func (m *module) appendNet(w *wiring) bool {
	n := m.readNet()
	if n == nil {
		return false
	}
	low, high := 0, n.width()-1
	if m.take("[") {
		var ok bool
		low, high, ok = m.readSelector(n.bounds)
		if !ok {
			return false
		}
	}
	if !m.spend(high - low + 1) {
		return false
	}
	for position := low; position <= high; position++ {
		w.bits = append(w.bits, n.lowest+rtlil.Bit(position))
	}
	return true
}

// readNet returns nil if no net is named here.
func (m *module) readNet() *net {
	name, ok := m.readName()
	if !ok {
		return nil
	}
	n := m.findNet(name)
	if n != nil || !m.ImplicitNets || m.netlist.hasGlobals {
		return n
	}
	n = m.addNet(name, bounds{})
	if n != nil {
		n.implicit = true
	}
	return n
}

// readSelector returns the positions of a part that lies within a range, and runs the same way.
func (m *module) readSelector(b bounds) (low, high int, ok bool) {
	left, ok := m.readIndex()
	right := left
	if ok && m.take(":") {
		right, ok = m.readIndex()
	}
	low, high = right-int(b.right), left-int(b.right)
	if b.ascends() {
		low, high = -low, -high
	}
	return low, high, ok && m.take("]") && b.isVector && 0 <= low && low <= high && high < b.width()
}

// readLiteral appends a decimal integer, or a number with a size and a base.
func (m *module) readLiteral(bits []rtlil.Bit) (_ []rtlil.Bit, ok bool) {
	count, ok := m.readCount()
	if !ok {
		return bits, false
	}
	based, isSized := strings.CutPrefix(m.peek(), "'")
	if !isSized {
		return append(bits, integerBits(uint64(count))...), true
	}
	m.at++
	value := basedBits(strings.TrimPrefix(strings.ToLower(based), "s"))
	if value == nil || count == 0 || !m.spend(count) {
		return bits, false
	}
	fill := min(value[len(value)-1], rtlil.Zero) // x and z extend themselves
	bits = append(bits, value[:min(count, len(value))]...)
	for range count - len(value) {
		bits = append(bits, fill)
	}
	return bits, true
}

const integerWidth = 32

func integerBits(value uint64) []rtlil.Bit { return appendValue(nil, value, integerWidth) }

func appendValue(bits []rtlil.Bit, value uint64, width int) []rtlil.Bit {
	for i := range width {
		bits = append(bits, rtlil.Bit(value>>i&1))
	}
	return bits
}

var bitsPerDigit = map[byte]int{'b': 1, 'o': 3, 'h': 4}

// basedBits reads a base and its digits, in lower case, or returns nil.
func basedBits(text string) (bits []rtlil.Bit) {
	if len(text) < len("b0") || text[1] == '_' {
		return nil
	}
	digits := strings.ReplaceAll(text[1:], "_", "")
	if value, err := strconv.ParseUint(digits, 10, 64); text[0] == 'd' && err == nil {
		return appendValue(nil, value, 64)
	}
	width := bitsPerDigit[text[0]]
	for _, digit := range slices.Backward([]byte(digits)) {
		value := strings.IndexByte("0123456789abcdef"[:1<<width], digit)
		switch {
		case digit == 'x' || digit == 'z':
			bits = append(bits, slices.Repeat([]rtlil.Bit{rtlil.Undefined}, width)...)
		case value < 0:
			return nil
		default:
			bits = appendValue(bits, uint64(value), width)
		}
	}
	return bits
}

func (m *module) readAssignments() bool {
	if !m.skipAttributes() || !m.take("assign") {
		return false
	}
	var left, right wiring
	return m.list(func() bool {
		if !m.readWiring(&left) || !m.take("=") || !m.readWiring(&right) {
			return false
		}
		if !left.canBeDriven() || !right.fit(len(left.bits)) {
			return false
		}
		for i, bit := range left.bits {
			m.aliases = append(m.aliases, alias{left: bit, right: right.bits[i], statement: m.current})
		}
		return true
	})
}
