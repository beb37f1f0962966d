package rewrite_test

import (
	"fmt"
	"testing"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
)

const noLimit = 1 << 20

func TestASweepKeepsTheJointDistribution(t *testing.T) {
	var hidden, shrunk int
	for seed := range uint64(1000) {
		o := randomObservation(seed)
		want := o.enumerate(o.graph, o.outputs)
		s := o.sweeper()
		if s.Probe(o.outputs, noLimit) == rewrite.Hidden {
			hidden++
			if !want.secure() {
				t.Fatalf("seed %d: a leak is called hidden", seed)
			}
			continue
		}
		g, outputs := s.Remainder()
		if got := o.enumerate(g, outputs); !got.equal(want) {
			t.Fatalf("seed %d: the remainder has the distributions %v, want %v", seed, got, want)
		}
		if cone, _, _ := logic.Extract(o.graph, o.outputs); len(g.Nodes) < len(cone.Nodes) {
			shrunk++
		}
	}
	if hidden == 0 || shrunk == 0 {
		t.Errorf("%d observations were hidden, and %d shrank", hidden, shrunk)
	}
}

func TestTheNeededSharesSufficeToSimulate(t *testing.T) {
	for seed := range uint64(300) {
		o := randomObservation(seed)
		needed, finished := o.sweeper().Simulate(o.outputs, noLimit)
		if !finished || !o.simulatedFrom(needed) {
			t.Fatalf("seed %d: the variables %v do not suffice", seed, needed)
		}
	}
}

// parities builds the XORs of a query's outputs that a part's outputs stand for.
func parities(q *count.Query, part rewrite.Part) (lits []logic.Lit) {
	for output := range part.Outputs {
		parity := logic.False
		for _, original := range part.Original([]int{output}) {
			parity = q.Graph.Xor(parity, q.Outputs[original])
		}
		lits = append(lits, parity)
	}
	return lits
}

func TestLinearRewritingKeepsTheJointDistribution(t *testing.T) {
	var leaks, dropped int
	for seed := range uint64(600) {
		o := randomObservation(seed)
		q := count.NewQuery(o.graph, o.outputs, o.space)
		simplified := rewrite.Simplify(q)
		dropped += simplified.Uniform
		secure := true
		for _, part := range simplified.Parts {
			got := enumerateQuery(part.Query, part.Outputs, secretBits(q))
			if want := enumerateQuery(q, parities(q, part), secretBits(q)); !got.equal(want) {
				t.Fatalf("seed %d: a part has the distributions %v, want %v", seed, got, want)
			}
			secure = secure && got.secure()
		}
		if secure != o.enumerate(o.graph, o.outputs).secure() {
			t.Fatalf("seed %d: that the parts are secure is %t, unlike the whole", seed, secure)
		}
		if !secure {
			leaks++
		}
	}
	if leaks == 0 || dropped == 0 {
		t.Errorf("%d observations leak, and %d outputs were uniform", leaks, dropped)
	}
}

func TestSubstitutionHidesASecretUnderAnAND(t *testing.T) {
	o := newObservation(nil)
	g := o.graph
	share0, share1, mask, other := g.Var(0), g.Var(2), g.Var(shareBits), g.Var(shareBits+1)
	// The secret is masked twice by one bit, with the XORs in different orders.
	first := g.Xor(g.Xor(share0, mask), share1)
	second := g.Xor(g.Xor(share1, mask), share0)
	o.outputs = []logic.Lit{g.And(first, other), g.And(second, other.Not())}
	if got := o.sweeper().Probe(o.outputs, noLimit); got != rewrite.Reduced {
		t.Errorf("the sweep ended with %v", got)
	}
	if parts := rewrite.Simplify(count.NewQuery(g, o.outputs, o.space)).Parts; len(parts) != 0 {
		t.Errorf("%d parts still read the secret", len(parts))
	}
}

func TestUnknownStateSpoilsOnlyEarlierRandomBits(t *testing.T) {
	for cycle, want := range map[int32]rewrite.Outcome{-1: rewrite.Reduced, 0: rewrite.Hidden} {
		o := newObservation(nil)
		g := o.graph
		mask := g.Var(o.space.Add(inputs.Variable{Class: inputs.Random, Cycle: cycle}))
		state := g.Var(o.space.Add(inputs.Variable{Class: inputs.State, Randomised: true}))
		observed := []logic.Lit{g.Xor(g.Xor(g.Var(0), g.Var(2)), mask), state}
		if got := o.sweeper().Probe(observed, noLimit); got != want {
			t.Errorf("a mask of cycle %d: got %v, want %v", cycle, got, want)
		}
	}
}

func ExampleSweeper_Probe() {
	o := newObservation(nil)
	g := o.graph
	share0, share1, mask := g.Var(0), g.Var(2), g.Var(shareBits)
	masked := g.Xor(g.And(share0, share1), mask)
	s := o.sweeper()
	fmt.Println("alone:", s.Probe([]logic.Lit{masked}, 100) == rewrite.Hidden)
	fmt.Println("beside its mask:", s.Probe([]logic.Lit{masked, mask}, 100) == rewrite.Hidden)
	fmt.Println("over the limit:", s.Probe([]logic.Lit{masked}, 0) == rewrite.TooLarge)
	// Output:
	// alone: true
	// beside its mask: false
	// over the limit: true
}
