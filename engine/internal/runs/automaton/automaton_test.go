package automaton_test

import (
	"errors"
	"maps"
	"testing"

	"masklint/engine/internal/runs/automaton"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/testing/sketch"
)

func build(t *testing.T, c *sketch.Circuit, change func(*automaton.Request)) *automaton.Automaton {
	t.Helper()
	request := automaton.Request{
		Netlist: c.Netlist,
		Spec:    c.Spec,
		Watched: []netlist.ID{c.Output},
		Work:    1 << 20,
		Outputs: 16,
	}
	change(&request)
	a, err := automaton.Build(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestOnlyReachableStatesAreListed(t *testing.T) {
	// The ring has two of its four values, so its bits are never both 1.
	const ring = "k0 = reg1(mux(p, k0, k1)); k1 = reg0(mux(p, k1, k0)); both = k0 & k1"
	exact := build(t, sketch.New(t, ring), func(*automaton.Request) {})
	if !exact.Complete || len(exact.States) != 2 || len(exact.Outputs) != 1 || exact.Outputs[0][0] != masking.Low {
		t.Errorf("got %+v", exact)
	}
	loose := build(t, sketch.New(t, ring), func(r *automaton.Request) { r.Kept = new(0) })
	if len(loose.States) != 1 || len(loose.Outputs) != 2 {
		t.Errorf("without its registers, got %+v", loose)
	}
	if short := build(t, sketch.New(t, ring), func(r *automaton.Request) { r.Work = 1 }); short.Complete {
		t.Errorf("without a budget, got %+v", short)
	}
}

func TestAResetSettlesRegistersThatPowerUpUnknown(t *testing.T) {
	c := sketch.New(t, "k0 = reg(k1 | rst); k1 = reg(k0 & !rst); both = k0 & k1")
	c.Spec.ResetCycles = 1
	a := build(t, c, func(*automaton.Request) {})
	for _, state := range a.States[1:] {
		if len(state.Steps) != 1 || a.Outputs[state.Steps[0].Output][0] != masking.Low {
			t.Errorf("got %+v in %+v", state, a)
		}
	}
}

func assuming(t *testing.T, text string) *sketch.Circuit {
	t.Helper()
	c := sketch.New(t, text)
	c.Spec.Assumed = []netlist.ID{c.Output}
	return c
}

func TestAnAssumptionThatIsBoundToBreakIsAnError(t *testing.T) {
	c := assuming(t, "k0 = reg0(1); k1 = reg0(k0); ok = p & !k1")
	var unmet *masking.UnmetError
	if err := automaton.CheckAssumptions(t.Context(), c.Netlist, c.Spec); !errors.As(err, &unmet) || unmet.Cycle != 2 {
		t.Errorf("got %v, want an error in cycle 2", err)
	}
	c.Spec.Cycles = 2
	if err := automaton.CheckAssumptions(t.Context(), c.Netlist, c.Spec); err != nil {
		t.Errorf("for two cycles, got %v", err)
	}
}

func TestAnInputThatALaterCycleForbidsIsPinned(t *testing.T) {
	c := assuming(t, "late = reg0(reg0(p)); ok = !late & (q | s)")
	want := map[netlist.ID]bool{c.Wires["p"]: false, c.Wires["late"]: false, c.Output: true}
	got := automaton.Pinned(t.Context(), c.Netlist, c.Spec)
	_, pinsFree := got[c.Wires["q"]]
	maps.DeleteFunc(got, func(id netlist.ID, _ bool) bool { _, wanted := want[id]; return !wanted })
	if pinsFree || !maps.Equal(got, want) {
		t.Errorf("got %v, want %v and not q", got, want)
	}
}

func TestWalksMeetTheAssumptionAndUseWhatItAllows(t *testing.T) {
	const cycles = 32
	c := assuming(t, "ok = !reg0(p & reg0(p))")
	walks := automaton.Walks(c.Netlist, c.Spec, cycles)
	if len(walks) == 0 {
		t.Fatal("no walk was found")
	}
	highs := 0
	for _, walk := range walks {
		for cycle, p := 0, walk.Schedule[0]; cycle < cycles; cycle++ {
			if p.At(cycle) != masking.Low && p.At(cycle+1) != masking.Low {
				t.Errorf("p may be high in cycles %d and %d", cycle, cycle+1)
			}
			if p.At(cycle) == masking.High {
				highs++
			}
		}
	}
	if highs == 0 {
		t.Error("p is never high")
	}
}
