package frontend

import (
	"masklint/engine/rtlil"
	"masklint/internal/hdl/respell"
)

// A case that is said to be full keeps, where no item matches, what was assigned before it. In combinational
// logic there may be nothing. The front end then feeds the variable back to itself, but synthesis builds neither
// a loop nor a latch: the value is undefined.

// selections holds, for each bit that a buffer or a multiplexer drives, where its cell lists what it passes on.
type selections map[rtlil.Bit]selection

type selection struct {
	inputs []*rtlil.Bit
	// isVariable is set for a buffer, which gives a variable its value at the end of a block.
	isVariable bool
}

// cutFeedback makes X of the variables that such cases would feed back.
func cutFeedback(m *rtlil.Module) {
	var passed selections
	for _, cell := range m.Cells {
		if cell.Type != "$mux" || !cell.Attributes.Bool(respell.KeepsMark) {
			continue
		}
		if passed == nil {
			passed = selectionsOf(m)
		}
		for _, output := range cell.Connections["Y"] {
			passed.cut(output, output, map[rtlil.Bit]bool{})
		}
	}
}

func selectionsOf(m *rtlil.Module) selections {
	passed := selections{}
	for _, cell := range m.Cells {
		if cell.Type != bufferCellType && cell.Type != "$mux" && cell.Type != "$pmux" && cell.Type != "$bwmux" {
			continue
		}
		outputs := cell.Connections["Y"]
		for i, output := range outputs {
			s := selection{isVariable: cell.Type == bufferCellType}
			for _, words := range [][]rtlil.Bit{cell.Connections["A"], cell.Connections["B"]} {
				for at := i; at < len(words); at += len(outputs) {
					s.inputs = append(s.inputs, &words[at])
				}
			}
			passed[output] = s
		}
	}
	return passed
}

// cut goes back from a bit through multiplexers, to the variables that take their values from the case's output.
func (passed selections) cut(bit, output rtlil.Bit, seen map[rtlil.Bit]bool) {
	if seen[bit] {
		return
	}
	seen[bit] = true
	for _, input := range passed[bit].inputs {
		switch {
		case !passed[*input].isVariable:
			passed.cut(*input, output, seen)
		case passed.reaches(*input, output, map[rtlil.Bit]bool{}):
			*input = rtlil.Undefined
		}
	}
}

// reaches reports whether a variable's bit is chosen from another bit, without a further variable between them.
func (passed selections) reaches(bit, origin rtlil.Bit, seen map[rtlil.Bit]bool) bool {
	for _, input := range passed[bit].inputs {
		if *input == origin {
			return true
		}
		if !seen[*input] && !passed[*input].isVariable {
			seen[*input] = true
			if passed.reaches(*input, origin, seen) {
				return true
			}
		}
	}
	return false
}
