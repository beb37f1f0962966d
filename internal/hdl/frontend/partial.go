package frontend

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/tools/yosys"
)

// The front end fills the bits of a two-state variable that nothing assigns with zeros, by the same cell
// that an assignment of zero gives. Only the order tells them apart: it numbers cells as it makes them, and
// fills in after a module's last item. So a text with such zeros is read again, with a mark as that item.
const (
	endMark        = "masklint$end"
	markingAnEnd   = "wire " + endMark + "; assign " + endMark + " = 1'b1; endmodule"
	bufferCellType = "$buf"
)

var (
	endModule    = regexp.MustCompile(`\bendmodule\b`)
	twoStateType = regexp.MustCompile(`\b(?:bit|byte|shortint|int|longint)\b`)
	typeAddress  = regexp.MustCompile(`(\d+) `)
)

// isTwoState reports whether a type, as the tree writes it, has a part without X.
func (u *usage) isTwoState(text string) bool {
	for _, match := range typeAddress.FindAllStringSubmatch(text, -1) {
		if alias := u.definitions[match[1]]; alias != nil && u.isTwoState(alias.dataType) {
			return true
		}
	}
	return twoStateType.MatchString(text)
}

// isPartlyZero reports whether some bits of a net, but not all, come from a buffer of zeros.
func isPartlyZero(m *rtlil.Module, name string) bool {
	bits := netBits(m, name)
	isOther := func(value rtlil.Bit) bool { return value != rtlil.Zero }
	return slices.ContainsFunc(m.Cells, func(cell rtlil.Cell) bool {
		driven := cell.Connections["Y"]
		return cell.Type == bufferCellType && len(driven) > 0 && len(driven) < len(bits) &&
			!slices.ContainsFunc(cell.Connections["A"], isOther) && slices.Contains(bits, driven[0])
	})
}

// exposeParts takes the drivers from those bits of some variables that the front end filled in.
func (f *Frontend) exposeParts(
	ctx context.Context, job yosys.Job, modules map[string]*rtlil.Module, variables []member,
) error {
	if len(variables) == 0 {
		return nil
	}
	job.Inputs = map[string]string{stagedName: endModule.ReplaceAllLiteralString(job.Inputs[stagedName], markingAnEnd)}
	result, err := f.runner.Run(ctx, job)
	if err != nil || !result.OK {
		return err
	}
	marked, err := rtlil.Parse(result.Outputs["design.json"])
	if err != nil {
		return err
	}
	for _, v := range variables {
		if marked[v.Module] == nil {
			continue
		}
		filled := filledBits(marked[v.Module])
		bits := netBits(modules[v.Module], v.Name)
		var missing []rtlil.Bit
		for i, bit := range netBits(marked[v.Module], v.Name) {
			if filled[bit] {
				missing = append(missing, bits[i])
			}
		}
		undrive(modules[v.Module], missing)
	}
	return nil
}

// filledBits returns the bits whose buffers were made after that of the mark.
func filledBits(m *rtlil.Module) map[rtlil.Bit]bool {
	mark := netBits(m, endMark)
	last := slices.IndexFunc(m.Cells, func(cell rtlil.Cell) bool { return slices.Equal(cell.Connections["Y"], mark) })
	if mark == nil || last < 0 {
		return nil
	}
	filled := map[rtlil.Bit]bool{}
	for _, cell := range m.Cells {
		if cell.Type == bufferCellType && serial(cell) > serial(m.Cells[last]) {
			for _, bit := range cell.Connections["Y"] {
				filled[bit] = true
			}
		}
	}
	return filled
}

// serial is the number in a name such as $12, or else 0.
func serial(cell rtlil.Cell) int {
	number, _ := strconv.Atoi(strings.TrimPrefix(cell.Name, "$"))
	return number
}
