package sequences_test

import (
	"testing"

	"masklint/engine/internal/runs/sequences"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/internal/testing/sketch"
)

// A register may wait for any number of cycles, but then holds a masked share like that of any other wait.
func TestAFewRunsStandForEveryWait(t *testing.T) {
	c := sketch.New(t, "h = reg0(mux(en, h, a0 ^ r)); y = h ^ a1")
	steady := unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), unroll.Steady)
	design := sequences.New(steady, masking.Glitch)
	cover, err := design.Exact(t.Context(), sequences.Question{Wires: []netlist.ID{c.Output}, Order: 1})
	const few = 8
	if err != nil || !cover.Complete || len(cover.Cases) > few {
		t.Fatalf("got %+v and %v", cover, err)
	}
	loaded := false
	for _, run := range cover.Cases {
		u := run.Unroll()
		loaded = loaded || u.Graph.Nodes[u.At(c.Wires["h"], run.Last()).Node()].IsGate()
	}
	if !loaded {
		t.Error("no run has loaded the register")
	}
}
