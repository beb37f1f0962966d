package structural

import (
	"maps"
	"slices"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svscan"
)

// activeAttributes are those for which Yosys makes other nets or cells.
var activeAttributes = svscan.Words(`allconst allseq anyconst anyseq defaultvalue dynports gclk hierconn lib_whitebox
	mem2reg noblackbox nosync wand wor`)

func (c *cursor) isAttribute(token int) bool {
	return c.Outline.Text(token) == "(" && c.Outline.Text(token+1) == "*"
}

// readAttributes reads those that stand here, if any. It drops src, by which Yosys would place a cell elsewhere.
func (m *module) readAttributes() (values rtlil.Values, ok bool) {
	readOne := func() bool {
		name, ok := m.readName()
		if !ok || activeAttributes[name] {
			return false
		}
		value, ok := m.readAttributeValue()
		if name != "src" {
			values = withAttributes(values, rtlil.Values{name: value})
		}
		return ok
	}
	for m.isAttribute(m.at) {
		m.at += len("(*")
		if !m.list(readOne) || !m.take("*") || !m.take(")") {
			return nil, false
		}
	}
	return values, true
}

// skipAttributes passes those of an instance or an assignment, which nothing reads.
func (c *cursor) skipAttributes() {
	for c.isAttribute(c.at) {
		c.at = c.Closing(c.at) + 1
	}
}

// readAttributeValue returns a value as Yosys's JSON has it.
func (m *module) readAttributeValue() (value string, ok bool) {
	if !m.take("=") {
		return digitsOf(integerBits(1)), true
	}
	if !m.Is(m.at, svscan.String) {
		start := m.at
		bits, ok := m.readLiteral(nil)
		// Bits do not tell z from x.
		return digitsOf(bits), ok && !strings.ContainsAny(m.Span(start, m.at-1).Text(), "zZ")
	}
	quoted := m.peek()
	m.at++
	text := quoted[1 : len(quoted)-1]
	// A space tells text from digits.
	if strings.Trim(strings.TrimRight(text, " "), "01xz") == "" {
		text += " "
	}
	return text, isPrintable(text) && !strings.ContainsAny(text, `\"`)
}

func digitsOf(bits []rtlil.Bit) string {
	var digits []byte
	for _, bit := range slices.Backward(bits) {
		digits = append(digits, "x01"[bit-rtlil.Undefined])
	}
	return string(digits)
}

// withAttributes changes neither argument, since the nets of one declaration share their attributes.
func withAttributes(earlier, later rtlil.Values) rtlil.Values {
	if earlier == nil {
		return later
	}
	both := maps.Clone(earlier)
	maps.Copy(both, later)
	return both
}
