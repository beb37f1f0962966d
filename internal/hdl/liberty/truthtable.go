package liberty

import (
	"slices"

	"masklint/engine/rtlil"
)

// truthTable has a value for each case of some inputs, the first of which is least significant. The
// value is undefined where it does not matter.
type truthTable []rtlil.Bit

// synthesise leaves out each input that the table can do without. So a clock gate's latch is opened
// by the clock alone, and its data does not read the clock.
func (b *builder) synthesise(table truthTable, inputs []rtlil.Bit) rtlil.Bit {
	if !slices.Contains(table, rtlil.Zero) || !slices.Contains(table, rtlil.One) {
		return constant(slices.Contains(table, rtlil.One))
	}
	last := len(inputs) - 1
	whenLow, whenHigh := table[:1<<last], table[1<<last:]
	if both, agree := merge(whenLow, whenHigh); agree {
		return b.synthesise(both, inputs[:last])
	}
	return b.choose(inputs[last], b.synthesise(whenLow, inputs[:last]), b.synthesise(whenHigh, inputs[:last]))
}

func merge(first, second truthTable) (both truthTable, agree bool) {
	for i := range first {
		if first[i] != second[i] && min(first[i], second[i]) != rtlil.Undefined {
			return nil, false
		}
		both = append(both, max(first[i], second[i]))
	}
	return both, true
}

// choose is a multiplexer, or the simpler gate that is left of one beside a constant.
func (b *builder) choose(selector, whenLow, whenHigh rtlil.Bit) rtlil.Bit {
	switch {
	case whenLow == rtlil.Zero && whenHigh == rtlil.One:
		return selector
	case whenLow == rtlil.One && whenHigh == rtlil.Zero:
		return b.not(selector)
	case whenLow == rtlil.Zero:
		return b.and(selector, whenHigh)
	case whenHigh == rtlil.One:
		return b.or(selector, whenLow)
	}
	return b.gate("$_MUX_", wiring{"A": whenLow, "B": whenHigh, "S": selector})
}
