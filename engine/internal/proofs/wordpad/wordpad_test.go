package wordpad_test

import (
	"slices"
	"testing"

	"masklint/engine/count"
	"masklint/engine/internal/proofs/wordpad"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// stillReadsShare reports whether what glitches show at the output reads a0 once the pads have done their work.
func stillReadsShare(t *testing.T, text string) bool {
	c := sketch.New(t, text)
	u := unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), unroll.Steady)
	seen := u.Observe(masking.Glitch, verdict.Probe{Wire: c.Output, Cycle: u.Home(c.Output)}).Values
	rewriter := wordpad.New(u)
	if rewriter == nil {
		return true
	}
	rewritten, _ := rewriter.Rewrite(seen)
	isShare := func(v count.Variable) bool { return !u.Space.IsBounded(v.Source) }
	return slices.ContainsFunc(count.NewQuery(rewriter.Graph, rewritten, u.Space).Variables, isShare)
}

func TestAWordHidesWhatIsAddedToItUnlessItIsSeenItself(t *testing.T) {
	// The registers hold (a0 + r) mod 3.
	const sum = "zero = !r3_0 & !r3_1; unused = a1; y = reg(mux(a0, r3_0, zero)) & reg(mux(a0, r3_1, r3_0 & !r3_1))"
	if stillReadsShare(t, sum) {
		t.Error("the sum still reads the share")
	}
	if !stillReadsShare(t, sum+" & reg(r3_1)") {
		t.Error("the share is gone, although a bit of the word is seen")
	}
}
