package replay

import (
	"fmt"
	"regexp"
	"strings"

	"masklint/internal/hdl/svtype"
)

var hierarchicalName = regexp.MustCompile(`^[A-Za-z_][\w$]*(?:(?:\[-?\d+\])*\.[A-Za-z_][\w$]*)*$`)

// identifier escapes a name for SystemVerilog, if it needs that.
func identifier(name string) string {
	if hierarchicalName.MatchString(name) {
		return name
	}
	return `\` + withoutSpaces(name) + " "
}

func withoutSpaces(name string) string { return strings.Join(strings.Fields(name), "_") }

// unpackedElement returns the indices of the packed word that holds a bit, and its width.
func unpackedElement(layout *svtype.Type, bit int) (indices string, width int) {
	name := layout.BitName(bit)
	for ; layout.Unpacked; layout = layout.Element {
		index, rest, _ := strings.Cut(name, "]")
		if index == "" {
			index = fmt.Sprint("[", layout.Left)
		}
		indices += index + "]"
		name = rest
	}
	return indices, layout.Width
}
