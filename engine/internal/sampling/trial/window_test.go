package trial

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// tinyLimits put each cycle into a window of its own, and keep the state of few batches.
var tinyLimits = limits{windowValues: 1, stateBlocks: 40, panelProbes: 1 << 10}

func TestQuietControlShutsOutGlitchesInEveryWindow(t *testing.T) {
	const text = "on = reg0(reg0(reg0(reg0(reg0(reg0(1)))))); y = mux(on, a0, r) ^ mux(on, r1, reg(a1))"
	for _, l := range []limits{defaultLimits, tinyLimits} {
		for cycles, leaks := range map[int]bool{6: false, 7: true} {
			c := sketch.New(t, text)
			c.Spec.Cycles = cycles
			if a := test(t, c, masking.Glitch, 1, l); (a.leaks[c.Output] != nil) != leaks {
				t.Errorf("in %d cycles, got %v", cycles, a.leaks)
			}
		}
	}
}

// lateLeak has state that feeds back, a reset, a mask that waits and a public input. It leaks faintly from cycle 6.
func lateLeak(t *testing.T) *sketch.Circuit {
	c := sketch.New(t, `t = reg0(!t); late = reg0(reg0(reg0(reg0(reg0(reg0(1))))))
		u = reg(mux(rst, u ^ r1 ^ r7, a0)); v = reg(mux(rst, !v ^ r1 ^ r7, a1)); w = reg(w & p | r2)
		y = reg(v & reg(late & r3 & r4)) ^ reg(u) ^ reg(t)`)
	c.Spec.Cycles = 12
	c.Spec.ResetCycles = 2
	c.Spec.Randoms[len(c.Spec.Randoms)-1].When = c.Wires["t"]
	return c
}

func TestNeitherWindowsNorCoresChangeACount(t *testing.T) {
	count := func(l limits, cores int) ([secrets][]uint32, *verdict.Witness) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		c := lateLeak(t)
		d := newDesign(subjectOf(c, masking.GlitchTransition), l, []netlist.ID{c.Output})
		var differences []*Difference
		for cycle := range c.Spec.Cycles {
			observed := []verdict.Probe{{Wire: c.Output, Cycle: cycle}, {Wire: c.Wires["u"], Cycle: cycle - 1}}
			differences = append(differences, &Difference{Observed: observed})
		}
		total, _ := d.countAnew(t.Context(), publicChosen, groupBatches(publicChosen, 3, 0), differences)
		return total.counts[publicChosen], witnessOf(t, test(t, c, masking.Stable, 100_000, l).leaks[c.Output])
	}
	want, witness := count(defaultLimits, 1)
	if last := len(witness.Runs[0].Inputs) - witness.ResetCycles - 1; last < 8 {
		t.Errorf("the witness ends in cycle %d", last)
	}
	for _, cores := range []int{1, 5} {
		if got, _ := count(tinyLimits, cores); !reflect.DeepEqual(got, want) {
			t.Errorf("on %d cores, small windows count %v, not %v", cores, got, want)
		}
	}
	if _, got := count(defaultLimits, 5); !reflect.DeepEqual(got, witness) {
		t.Errorf("more cores give the witness %+v, not %+v", got, witness)
	}
}

func TestStateThatWasNotKeptIsMadeAgain(t *testing.T) {
	roomy := tinyLimits
	roomy.stateBlocks = defaultLimits.stateBlocks
	c := lateLeak(t)
	var states [2]any
	for i, l := range []limits{roomy, tinyLimits} {
		var a answer
		trial := newTrial(t.Context(), requestFor(c, masking.GlitchTransition, &a), l)
		trial.sweepForward(t.Context())
		states[i] = trial.tally.counts
	}
	if !reflect.DeepEqual(states[0], states[1]) || reflect.DeepEqual(states[0], new(tally).counts) {
		t.Errorf("the last counts are %v and %v", states[0], states[1])
	}
}

func TestAnInterruptedTestPassesNothing(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var a answer
	request := requestFor(lateLeak(t), masking.Stable, &a)
	request.Progress = func(int, int) { stop() }
	outcome, err := run(ctx, request, tinyLimits)
	if !errors.Is(err, context.Canceled) || outcome.Passed != nil {
		t.Errorf("got %v and %v", outcome, err)
	}
}
