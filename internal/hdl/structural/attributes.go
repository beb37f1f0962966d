package structural

import (
	"maps"
	"slices"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svscan"
)

// activeAttributes are those for which Yosys makes other nets or cells.
var activeAttributes = svscan.Words(`allconst allseq anyconst anyseq defaultvalue lib_whitebox noblackbox wand wor`)

func (c *cursor) isAttribute(token int) bool {
	return c.Outline.Text(token) == "(" && c.Outline.Text(token+1) == "*"
}

// eachAttribute reads those that stand here, if any, and shows keep where each value starts.
func (m *module) eachAttribute(keep func(name string, value int) bool) bool {
	readOne := func() bool {
		name, ok := m.readName()
		value := noValue
		if ok && m.take("=") {
			value = m.at
			ok = m.skipValue()
		}
		return ok && keep(name, value)
	}
	for m.isAttribute(m.at) {
		m.at += len("(*")
		if !m.list(readOne) || !m.take("*") || !m.take(")") {
			return false
		}
	}
	return true
}

// noValue stands for the token of a value where an attribute is only named.
const noValue = -1

func (m *module) skipValue() bool {
	if m.Is(m.at, svscan.String) {
		m.at++
		return true
	}
	_, ok := m.readLiteral(nil)
	return ok
}

// skipAttributes passes those of an instance or an assignment, which nothing reads.
func (m *module) skipAttributes() bool {
	return m.eachAttribute(func(string, int) bool { return true })
}

// readAttributes drops src, which says where an earlier tool found a thing.
func (m *module) readAttributes() (values rtlil.Values, ok bool) {
	ok = m.eachAttribute(func(name string, token int) bool {
		if name == "src" {
			return true
		}
		value, exact := m.valueAt(token)
		values = withAttributes(values, rtlil.Values{name: value})
		return exact && !activeAttributes[name]
	})
	return values, ok
}

// valueAt returns the value that has just been passed, as Yosys's JSON has it.
func (m *module) valueAt(token int) (value string, exact bool) {
	if token == noValue {
		return digitsOf(integerBits(1)), true
	}
	written := m.Span(token, m.at-1).Text()
	if !m.Is(token, svscan.String) {
		m.at = token
		bits, ok := m.readLiteral(nil)
		// Bits do not tell z from x.
		return digitsOf(bits), ok && !strings.ContainsAny(written, "zZ")
	}
	text := written[1 : len(written)-1]
	exact = isPrintable(text) && !strings.ContainsAny(strings.ReplaceAll(text, `\\`, ""), `\"`)
	text = strings.ReplaceAll(text, `\\`, `\`)
	// A space tells text from digits.
	if strings.Trim(strings.TrimRight(text, " "), "01xz") == "" {
		text += " "
	}
	return text, exact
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
