package analysis

import (
	"fmt"
	"math/bits"
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// unproved is an analysis whose stages have left every flagged wire open.
func unproved(c *sketch.Circuit, model masking.Model) *analysis {
	a := newAnalysis(newFrame(c, masking.Question{Model: model}))
	flagged := a.wiresWhere(a.Labels.Flagged)
	for _, id := range flagged {
		a.worst[id] = &worstAnswer{Answer: decide.Answer{Verdict: verdict.Unknown}}
	}
	for cycle := range c.Spec.Cycles {
		a.undecided.Put(cycle, flagged)
	}
	return a
}

func TestASampledLeakStandsWhereItStarts(t *testing.T) {
	for _, cycles := range []int{0, 6} {
		c := sketch.New(t, `fine = reg(a0 ^ r1) ^ a1; first = reg(a0 ^ r2) ^ reg(a1 ^ r2)
			sum = reg0(sum ^ first); y = sum & first & fine`)
		c.Spec.Cycles = cycles
		a := unproved(c, masking.Glitch)
		outcome, err := a.test(t.Context())
		if err != nil || !slices.Equal(outcome.Passed, []netlist.ID{c.Wires["fine"]}) || !a.leaks(c.Output) {
			t.Fatalf("in %d cycles, got %+v and %v", cycles, outcome, err)
		}
		origins, err := a.findOrigins(t.Context())
		origins = frame.SingleLeaks(origins)
		if err != nil || len(origins) != 1 || origins[0].Wire != c.Wires["first"] || origins[0].Model != masking.Stable ||
			origins[0].Witness.Method != "sampled" {
			t.Errorf("in %d cycles, got %+v and %v", cycles, origins, err)
		}
	}
}

func TestTheCyclesAfterResetGiveNoLeakInTheSteadyState(t *testing.T) {
	// The mask is 0 until it has passed three registers.
	c := sketch.New(t, "k = reg0(k ^ p); m = reg0(reg0(reg0(r))); early = reg(a0 ^ m) ^ a1; y = early ^ k")
	outcome, err := unproved(c, masking.GlitchTransition).test(t.Context())
	if err != nil || !slices.Equal(outcome.Passed, []netlist.ID{c.Wires["early"], c.Output}) {
		t.Errorf("got %+v and %v", outcome, err)
	}
	c.Spec.Cycles = 6
	a := unproved(c, masking.Stable)
	if _, err := a.test(t.Context()); err != nil || !a.leaks(c.Output) {
		t.Errorf("from reset, the leak was not found: %v", err)
	}
}

func TestAWireThatTheSharesReachOnlyLaterIsNotTested(t *testing.T) {
	counter, carry := "", "1"
	for bit := range bits.Len(mostTestedCycles) {
		counter += fmt.Sprintf("k%d = reg0(k%[1]d ^ (%s));", bit, carry)
		carry += fmt.Sprintf(" & k%d", bit)
	}
	counter += "late = reg0(late | (" + carry + "));"
	for _, leak := range []string{"y = reg(a0 & late) ^ reg(a1 & late)", "y = reg(mux(late, r, a0)) ^ reg(a1 & late)"} {
		outcome, err := unproved(sketch.New(t, counter+leak), masking.Glitch).test(t.Context())
		if err != nil || len(outcome.Passed) > 0 {
			t.Errorf("%s: got %+v and %v", leak, outcome, err)
		}
	}
	// The shares do reach this one, which leaks only later. The outcome says where its test has ended.
	c := sketch.New(t, counter+"y = reg(a0 ^ (r & !late)) ^ reg(a1)")
	outcome, err := unproved(c, masking.Glitch).test(t.Context())
	if err != nil || len(outcome.Passed) != 1 || outcome.Cycles/mostTestedCycles != 1 {
		t.Errorf("got %+v and %v", outcome, err)
	}
}

func TestNoTestLeavesAllOpen(t *testing.T) {
	c := sketch.New(t, "y = a0 ^ a1")
	a := unproved(c, masking.Stable)
	a.Question.Samples = masking.NoTest
	if outcome, err := a.test(t.Context()); err != nil || outcome.Passed != nil || a.leaks(c.Output) {
		t.Errorf("got %+v and %v", outcome, err)
	}
}
