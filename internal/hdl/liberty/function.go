package liberty

import (
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/source"
)

const (
	operators = `()!'^&*|+`
	// spacing includes what continues a line, and the escaped quotes round a name that starts with a digit.
	spacing = " \t\r\n\\\""
	// maxNesting bounds the brackets and inversions round an operand.
	maxNesting = 200
)

// function makes gates as it reads a Boolean expression. Inversion binds tightest, then XOR, AND and OR.
type function struct {
	*builder
	// rest is what is still to be read.
	rest  source.Span
	lane  lane
	depth int
}

func (b *builder) evaluate(text source.Span, l lane) rtlil.Bit {
	f := &function{builder: b, rest: text, lane: l}
	value := f.sum()
	if f.peek() != 0 {
		f.refuse(f.rest, "syntax error: the function should end here")
	}
	return value
}

// peek returns the next character, or 0 at the end and after an error.
func (f *function) peek() byte {
	text := strings.TrimLeft(f.rest.Text(), spacing)
	f.rest.Start = f.rest.End - len(text)
	if text == "" || f.err != nil {
		return 0
	}
	return text[0]
}

// take passes over the next character if it is one of some.
func (f *function) take(characters string) bool {
	if strings.IndexByte(characters, f.peek()) < 0 {
		return false
	}
	f.rest.Start++
	return true
}

func (f *function) sum() rtlil.Bit {
	value := f.product()
	for f.take("|+") {
		value = f.or(value, f.product())
	}
	return value
}

func (f *function) product() rtlil.Bit {
	value := f.parity()
	for f.take("&*") || f.atOperand() {
		value = f.and(value, f.parity())
	}
	return value
}

// atOperand finds the AND that is written as a space.
func (f *function) atOperand() bool {
	c := f.peek()
	return c == '(' || c == '!' || c != 0 && strings.IndexByte(operators, c) < 0
}

func (f *function) parity() rtlil.Bit {
	value := f.factor()
	for f.take("^") {
		value = f.gate("$_XOR_", wiring{"A": value, "B": f.factor()})
	}
	return value
}

func (f *function) factor() (value rtlil.Bit) {
	f.depth++
	switch {
	case f.depth > maxNesting:
		f.refuse(f.rest, "the function is nested more than %d deep", maxNesting)
	case f.take("!"):
		value = f.not(f.factor())
	case f.take("("):
		value = f.sum()
		if !f.take(")") {
			f.refuse(f.rest, "syntax error: a closing bracket should stand here")
		}
	default:
		value = f.operand()
	}
	for f.take("'") {
		value = f.not(value)
	}
	f.depth--
	return value
}

func (f *function) operand() rtlil.Bit {
	name := f.rest
	if length := strings.IndexAny(name.Text(), operators+spacing); length >= 0 {
		name.End = name.Start + length
	}
	f.rest.Start = name.End
	switch name.Text() {
	case "":
		f.refuse(name, "syntax error: the name of a pin should stand here")
		return rtlil.Zero
	case "0":
		return rtlil.Zero
	case "1":
		return rtlil.One
	}
	return f.read(name.Text(), name, f.lane)
}

// read returns the wire of a name. A single pin serves every lane.
func (b *builder) read(name string, at source.Span, l lane) rtlil.Bit {
	pins := selectFrom(b.states, name)
	if pins == nil {
		pins = selectFrom(b.pins, name)
	}
	switch len(pins) {
	case 0:
		b.refuse(at, "%.80s is neither a signal pin nor a state of the cell", name)
	case 1:
		return b.valueOf(pins[0])
	case l.of:
		return b.valueOf(pins[l.index])
	default:
		b.refuse(at, "%s has %d bits, but %d are needed here", name, len(pins), l.of)
	}
	return rtlil.Zero
}
