package replay

import (
	"fmt"
	"strings"

	"masklint/internal/hdl/svtype"
)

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
