package control_test

import (
	"slices"
	"testing"

	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

func TestAResetLastsUntilThePipelineBehindItHasSettled(t *testing.T) {
	for text, want := range map[string]int{
		"y = reg(a0 & !rst) ^ a1":           1,
		"y = reg(reg(reg(a0 & !rst))) ^ a1": 3,
		"y = reg(a0) ^ a1":                  0,
	} {
		c := sketch.New(t, text)
		if got := control.ResetCycles(c.Netlist, c.Spec, masking.Stable); got != want {
			t.Errorf("%s: %d cycles, want %d", text, got, want)
		}
	}
}

func TestAnEnableThatHasSettledEndsFeedback(t *testing.T) {
	c := sketch.New(t, "en = reg0(reg0(1)); s = reg(mux(en, s, a0)); y = s ^ a1")
	flow := control.NewFlow(c.Netlist, c.Spec)
	if flow.Settled[c.Wires["en"]] != ternary.High || slices.ContainsFunc(flow.Order, flow.ClosesLoop) {
		t.Error("en should settle at 1, and leave no loop")
	}
	if filled := flow.Filled()[c.Output]; filled != 3 {
		t.Errorf("y is steady from cycle %d, want 3", filled)
	}
}

func TestSharesArriveOnlyOnceTheDesignIsStarted(t *testing.T) {
	c := sketch.New(t, "busy = reg(start & !rst); y = reg(a0 & busy) ^ reg(a1 & busy)")
	exercise := func(start masking.Level) verdict.Exercise {
		c.Spec.Cycles = 4
		c.Spec.Schedule = []masking.Scheduled{{Input: c.Wires["start"], Values: []masking.Level{start}}}
		c.Spec.ResetCycles = control.ResetCycles(c.Netlist, c.Spec, masking.Stable)
		specs := slices.Values([]*masking.Spec{c.Spec})
		return control.Exercise(t.Context(), c.Netlist, specs, labels.Compute(c.Netlist, c.Spec))
	}
	if idle := exercise(masking.Low); idle.Read[0] || idle.Exercised != 0 || idle.Inverted != nil {
		t.Errorf("never started: %+v", idle)
	}
	if started := exercise(masking.High); !started.Read[0] || started.Exercised != 1 {
		t.Errorf("started: %+v", started)
	}
	c.Spec.Resets[0].Low = true
	if inverted := exercise(masking.High); len(inverted.Draining) != 1 {
		t.Errorf("labelled the wrong way round: %+v", inverted)
	}
}
