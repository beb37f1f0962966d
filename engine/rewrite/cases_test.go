package rewrite_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/logic"
)

// switchedObservation has many masks under ANDs with shares and with the public bit.
func switchedObservation(seed uint64) *observation {
	random := rand.New(rand.NewPCG(seed, 1))
	o := newObservation(nil)
	g := o.graph
	pick := func(numbers ...int) logic.Lit {
		return g.Var(numbers[random.IntN(len(numbers))]).NotIf(random.IntN(2) == 0)
	}
	for range 1 + random.IntN(3) {
		output := logic.False
		for range 1 + random.IntN(2) {
			term := pick(shareBits, shareBits+1, shareBits+2)
			if random.IntN(2) == 0 {
				term = g.Xor(term, pick(0, 1, 2, 3, shareBits))
			}
			output = g.Xor(output, g.And(pick(0, 0, 1, publicBit, shareBits), term))
		}
		o.outputs = append(o.outputs, output)
	}
	return o
}

func TestTheNarrowedSharesSufficeToSimulate(t *testing.T) {
	fewer := 0
	for seed := range uint64(600) {
		for _, o := range []*observation{randomObservation(seed), switchedObservation(seed)} {
			s := o.sweeper()
			swept, _ := s.Simulate(o.outputs, noLimit)
			needed, finished := s.Narrow()
			if !finished || !o.simulatedFrom(needed) {
				t.Fatalf("seed %d: the variables %v do not suffice", seed, needed)
			}
			if len(needed) < len(swept) {
				fewer++
			}
		}
	}
	if fewer < 50 {
		t.Errorf("only %d observations need fewer shares than the sweep leaves", fewer)
	}
}

func TestAMaskIsAPadInEachCaseOrInTheSum(t *testing.T) {
	o := newObservation(nil)
	g := o.graph
	a, b, mask := g.Var(0), g.Var(2), g.Var(shareBits)
	off, on := g.And(a.Not(), mask), g.And(a, g.Xor(b, mask))
	for _, test := range []struct {
		observed []logic.Lit
		want     []int
	}{
		{[]logic.Lit{g.Xor(off, on)}, nil},
		{[]logic.Lit{off, on}, []int{0}},
		{[]logic.Lit{on, mask}, []int{0, 2}},
	} {
		s := o.sweeper()
		s.Simulate(test.observed, noLimit)
		got, finished := s.Narrow()
		slices.Sort(got)
		if !finished || !slices.Equal(got, test.want) {
			t.Errorf("%v needs %v, want %v", test.observed, got, test.want)
		}
	}
}

func TestNarrowingGivesUpOnTooManyTermsOrVariables(t *testing.T) {
	for name, width := range map[string]int{"terms": 12, "variables": 70} {
		o := newObservation(nil)
		g := o.graph
		product := g.Var(0)
		for range width {
			mask := g.Var(o.space.Add(o.space.Variables[shareBits]))
			product = g.And(product, mask.NotIf(name == "terms"))
		}
		s := o.sweeper()
		s.Simulate([]logic.Lit{product}, noLimit)
		if needed, finished := s.Narrow(); finished {
			t.Errorf("with too many %s, it needs %v", name, needed)
		}
	}
}
