// Package rtlil reads the netlists that Yosys writes with write_json.
package rtlil

import (
	"cmp"
	"fmt"
	"strings"
)

// Bit is a constant, Undefined, or from 2 upward the number of a wire in its module.
type Bit int32

// The bits that are not wires. Undefined stands for both x and z.
const (
	Undefined Bit = -1
	Zero      Bit = 0
	One       Bit = 1
)

// Module is one module. Its lists keep the order of the file.
type Module struct {
	Name       string
	Attributes Values
	Ports      []Port
	Cells      []Cell
	Nets       []Net
	Memories   []Memory
}

// Port is a port. All vectors have their least significant bit first.
type Port struct {
	Name      string `json:"-"`
	Direction string `json:"direction"`
	Bits      []Bit  `json:"bits"`
}

// Cell is a built-in operator or an instance of another module.
type Cell struct {
	Name        string           `json:"-"`
	Type        string           `json:"type"`
	Src         string           `json:"-"`
	Parameters  Values           `json:"parameters"`
	Attributes  Values           `json:"attributes"`
	Connections map[string][]Bit `json:"connections"`
}

// Net is a name for some bits. Hidden names are made up by Yosys.
type Net struct {
	Name       string
	Bits       []Bit
	Hidden     bool
	Offset     int
	Upto       bool
	Attributes Values
}

// Memory is an array that cells refer to by their MEMID parameter.
type Memory struct {
	Name   string `json:"-"`
	Width  int    `json:"width"`
	Offset int    `json:"start_offset"`
	Size   int    `json:"size"`
}

// Values holds parameters or attributes: text, or binary digits with the most significant first.
type Values map[string]string

// Bit returns one digit of a value, counted from the least significant, or Undefined.
func (v Values) Bit(name string, index int) Bit {
	if digits := v[name]; index < len(digits) {
		if digit := digits[len(digits)-1-index]; digit == '0' || digit == '1' {
			return Bit(digit - '0')
		}
	}
	return Undefined
}

// Digits returns a value in binary. Text has eight digits to a character, and Yosys ends it with
// a space where it could be taken for digits.
func (v Values) Digits(name string) (digits string) {
	text := v[name]
	if strings.Trim(text, "01xz") == "" {
		return text
	}
	if strings.Trim(strings.TrimRight(text, " "), "01xz") == "" {
		text = text[:len(text)-1]
	}
	for _, character := range []byte(text) {
		digits += fmt.Sprintf("%08b", character)
	}
	return cmp.Or(digits, "00000000")
}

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
