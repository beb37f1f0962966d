package rtlil

import (
	"fmt"
	"strings"
)

// Values holds parameters or attributes: text, or binary digits with the most significant first.
type Values map[string]string

// Bit returns one digit of a value, counted from the least significant, or Undefined.
func (v Values) Bit(name string, index int) Bit {
	digits := v[name]
	if index >= len(digits) {
		return Undefined
	}
	switch digits[len(digits)-1-index] {
	case '0':
		return Zero
	case '1':
		return One
	}
	return Undefined
}

// Digits returns a value in binary. Text has eight digits to a character, and Yosys ends it with
// a space where it could be taken for digits.
func (v Values) Digits(name string) (digits string) {
	text := v[name]
	if allDigits(text) {
		return text
	}
	if allDigits(strings.TrimRight(text, " ")) {
		text = strings.TrimSuffix(text, " ")
	}
	if text == "" {
		text = "\x00" // in Verilog, the empty text is one character
	}
	for _, character := range []byte(text) {
		digits += fmt.Sprintf("%08b", character)
	}
	return digits
}

func allDigits(text string) bool { return strings.Trim(text, "01xz") == "" }

// Int returns a value as a 32-bit integer. Missing digits count as zero.
func (v Values) Int(name string) int {
	var value int32
	for i := range min(32, len(v[name])) {
		if v.Bit(name, i) == One {
			value |= 1 << i
		}
	}
	return int(value)
}

// Bool reports whether a value has a digit that is one.
func (v Values) Bool(name string) bool { return strings.Contains(v[name], "1") }
