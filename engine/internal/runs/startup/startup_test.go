package startup_test

import (
	"slices"
	"testing"

	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/startup"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/testing/sketch"
)

func TestADesignWithoutAResetHasNoFirstCycle(t *testing.T) {
	c := sketch.New(t, "y = reg(a0 ^ r) ^ a1")
	flow := control.NewFlow(c.Netlist, c.Spec)
	if scenarios := slices.Collect(startup.Scenarios(c.Netlist, c.Spec, flow, nil)); len(scenarios) != 0 {
		t.Errorf("got %+v", scenarios)
	}
}

func TestOnlyAPartialClearIsPulsed(t *testing.T) {
	c := sketch.New(t, "m = reg0(r); q = reg0(a0 ^ m ^ wipe ^ all); y = q ^ a1")
	m, q := c.Wires["m"], c.Wires["q"]
	c.Spec.Clears = []masking.Clear{
		{Reset: masking.Reset{Input: c.Wires["all"]}, Values: map[netlist.ID]bool{m: false, q: false}},
		{Reset: masking.Reset{Input: c.Wires["wipe"]}, Values: map[netlist.ID]bool{m: false}},
	}
	scenarios := slices.Collect(startup.Scenarios(c.Netlist, c.Spec, control.NewFlow(c.Netlist, c.Spec), nil))
	const depth = 2
	if len(scenarios) != 3 || scenarios[0].Spec.Pulse != nil || scenarios[0].Spec.Cycles <= depth {
		t.Fatalf("want the cycles after reset, a short pulse and a long one, got %+v", scenarios)
	}
	for _, scenario := range scenarios[1:] {
		pulse := scenario.Spec.Pulse
		if pulse.Input != c.Wires["wipe"] || pulse.First <= depth || scenario.Spec.Cycles <= pulse.Last+depth {
			t.Errorf("wipe should act on a full pipeline, and be followed through it: %+v", scenario.Spec)
		}
	}
}
