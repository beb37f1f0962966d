package ternary

import (
	"slices"
	"testing"

	"masklint/engine/netlist"
)

// completions lists the values that a word may stand for.
func completions(w Word) []uint64 {
	switch w {
	case Low:
		return []uint64{0}
	case High:
		return []uint64{1}
	}
	return []uint64{0, 1}
}

func TestAGateIsKnownExactlyWhereAllCompletionsAgree(t *testing.T) {
	words := []Word{Low, High, Unknown}
	for op := netlist.Not; op <= netlist.Mux; op++ {
		for choice := range 27 {
			a, b, s := words[choice%3], words[choice/3%3], words[choice/9]
			var results []uint64
			for _, x := range completions(a) {
				for _, y := range completions(b) {
					for _, z := range completions(s) {
						results = append(results, op.Eval(x, y, z)&1)
					}
				}
			}
			slices.Sort(results)
			if got := completions(Eval(op, a, b, s)); !slices.Equal(got, slices.Compact(results)) {
				t.Errorf("%v of %v, %v, %v may be %v, but is said to be %v", op, a, b, s, results, got)
			}
		}
	}
}

func TestOnlyAValueWithAReasonOutsideItsLoopSettles(t *testing.T) {
	const started, sticky, held = 2, 3, 5
	m := New(&netlist.Netlist{Gates: []netlist.Gate{
		started: {Op: netlist.Reg, In: [3]netlist.ID{netlist.One}},
		sticky:  {Op: netlist.Reg, In: [3]netlist.ID{sticky + 1}},
		{Op: netlist.Or, In: [3]netlist.ID{sticky, started}},
		held: {Op: netlist.Reg, In: [3]netlist.ID{held}},
	}})
	m.Converge()
	if m.Value(started) != High || m.Value(sticky) != High || m.Value(held) != Unknown {
		t.Errorf("got %v", m.Values)
	}
}
