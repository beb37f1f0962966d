package probeset_test

import (
	"slices"
	"testing"

	"masklint/engine/internal/probeset"
	"masklint/engine/netlist"
)

func TestEachCycleKeepsItsLastWires(t *testing.T) {
	t.Parallel()
	var set probeset.Set
	wide := []netlist.ID{2, 3, 200, 70000}
	set.Put(3, wide)
	set.Put(1, wide)
	set.Put(1, []netlist.ID{5})
	want := [][]netlist.ID{nil, {5}, nil, wide, nil}
	for cycle, wires := range want {
		if got := set.In(cycle); !slices.Equal(got, wires) {
			t.Errorf("cycle %d has %v, want %v", cycle, got, wires)
		}
	}
	if set.Cycles() != 4 {
		t.Errorf("%d cycles, want 4", set.Cycles())
	}
}
