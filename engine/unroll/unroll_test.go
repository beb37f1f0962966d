package unroll_test

import (
	"testing"

	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

func unrolled(c *sketch.Circuit, start unroll.Start) *unroll.Unroller {
	return unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), start)
}

func TestARegisterHasItsInputOfTheCycleBefore(t *testing.T) {
	c := sketch.New(t, "m = a0 ^ r; q = reg0(m); y = q ^ a1")
	u := unrolled(c, unroll.Reset)
	if u.At(c.Wires["q"], 0) != logic.False || u.At(c.Wires["q"], 2) != u.At(c.Wires["m"], 1) {
		t.Error("q should start at 0, and then follow m")
	}
	if u.At(c.Wires["r"], 0) == u.At(c.Wires["r"], 1) || u.At(c.Wires["a0"], 0) != u.At(c.Wires["a0"], 1) {
		t.Error("a mask should be fresh in each cycle, and a share held")
	}
}

func TestEachModelShowsAProbeMore(t *testing.T) {
	c := sketch.New(t, "y = reg(a0 ^ r) ^ reg(r1) ^ a1")
	u := unrolled(c, unroll.Steady)
	probe := verdict.Probe{Wire: c.Output, Cycle: u.Home(c.Output)}
	// The held share is the same value in both cycles of a transition.
	for model, want := range map[masking.Model]int{
		masking.Stable:           1,
		masking.Transition:       2,
		masking.Glitch:           3,
		masking.GlitchTransition: 5,
	} {
		if got := len(u.Observe(model, probe).Values); got != want {
			t.Errorf("%v shows %d values, want %d", model, got, want)
		}
	}
}

func TestFeedbackIsUnknownInTheSteadyState(t *testing.T) {
	c := sketch.New(t, "s = reg(mux(en, s, a0)); p = reg(a1); y = s ^ p")
	u := unrolled(c, unroll.Steady)
	if !u.Stateful(c.Output) || u.Stateful(c.Wires["p"]) || !u.Unreplayable(c.Output) {
		t.Error("only what reads s should be stateful")
	}
	load, waits := u.Enable(c.Wires["s"])
	if !waits || load != (unroll.Load{Data: c.Wires["a0"], Enable: c.Wires["en"]}) {
		t.Errorf("s loads as %+v", load)
	}
}

func TestAPipelineRepeatsOnceItIsFull(t *testing.T) {
	c := sketch.New(t, "y = reg0(reg0(reg0(a0 ^ r))) ^ a1")
	for cycles, want := range map[int]bool{2: false, 12: true} {
		c.Spec.Cycles = cycles
		if got := unrolled(c, unroll.Reset).Repeats(); got != want {
			t.Errorf("after %d cycles: %t, want %t", cycles, got, want)
		}
	}
}

func TestAnEnabledUnrollingHasOnlyTheCyclesThatLoad(t *testing.T) {
	c := sketch.New(t, "m = a0 ^ r; s = reg0(mux(en, s, m)); y = s ^ a1")
	u := unrolled(c, unroll.Enabled)
	if u.At(c.Wires["s"], 2) != u.At(c.Wires["m"], 1) {
		t.Error("s should follow m, whatever its enable is")
	}
}
