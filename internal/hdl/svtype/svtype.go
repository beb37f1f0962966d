// Package svtype lays SystemVerilog types out as flat bits, and selects from them as the RTL would.
package svtype

import (
	"fmt"
	"strconv"
)

// Type is an array, a struct or union, or, with neither an element nor fields, one bit.
type Type struct {
	Width       int
	Element     *Type
	Left, Right int
	Unpacked    bool
	Fields      []Field
}

// Field is a member of a struct or union.
type Field struct {
	Name   string
	Offset int
	Type   *Type
}

// maxWidth bounds one signal. Yosys takes minutes over a wider one, whose gates would not fit in a design.
const maxWidth = 1 << 23

// RefuseWidth says why a signal cannot be checked if it is too wide, and else returns "".
func RefuseWidth(signal string, width int) string {
	if width <= maxWidth {
		return ""
	}
	return fmt.Sprintf("%s has %d bits, and a signal may have at most %d", signal, width, maxWidth)
}

var oneBit = &Type{Width: 1}

func array(element *Type, left, right int, unpacked bool) *Type {
	t := &Type{Element: element, Left: left, Right: right, Unpacked: unpacked}
	t.Width = element.Width * t.Length()
	return t
}

// Length is the number of an array's elements.
func (t *Type) Length() int { return max(t.Left, t.Right) - min(t.Left, t.Right) + 1 }

// Vector returns the type of a flat vector.
func Vector(width, offset int, ascending bool) *Type {
	if ascending {
		return array(oneBit, offset, offset+width-1, false)
	}
	return array(oneBit, offset+width-1, offset, false)
}

// BitName returns the selector of one flat bit. A one-bit signal has none.
func (t *Type) BitName(bit int) string {
	for _, f := range t.Fields {
		if f.Offset <= bit && bit < f.Offset+f.Type.Width {
			return "." + f.Name + f.Type.BitName(bit-f.Offset)
		}
	}
	if t.Element == nil || t.Width == 1 {
		return ""
	}
	position := bit / t.Element.Width
	if t.Left < t.Right {
		position = -position
	}
	return "[" + strconv.Itoa(t.Right+position) + "]" + t.Element.BitName(bit%t.Element.Width)
}
