package engine_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// boundedCircuit has one secret and one bounded word, and no other input.
func boundedCircuit(seed uint64, feedback bool) *circuit {
	r := rand.New(rand.NewPCG(seed, 1))
	c := newCircuit()
	if r.IntN(3) == 0 {
		c.addSecret(2, 2, 3)
	} else {
		c.addSecret(2, 1, 0)
	}
	word := masking.BoundedRandom{Modulus: big.NewInt(int64(2 + r.IntN(5)))}
	for range word.Width() + r.IntN(2) {
		word.Bits = append(word.Bits, c.add(netlist.Input))
	}
	// The gates take these for their pads.
	c.spec.Randoms = []masking.Random{{Input: word.Bits[0]}, {Input: word.Bits[word.Width()-1]}}
	first := len(c.Gates)
	c.addRandomGates(r, 6+r.IntN(12))
	c.spec.Randoms = nil
	c.spec.Bounded = []masking.BoundedRandom{word}
	if feedback {
		c.closeLoops(r, first)
	}
	return c
}

// boundedRuns simulates every run of some cycles from all-zero registers.
func (c *circuit) boundedRuns(cycles int) allRuns {
	word := c.spec.Bounded[0]
	draws := [][]uint64{nil}
	for range cycles {
		var longer [][]uint64
		for _, earlier := range draws {
			for value := range word.Modulus.Uint64() {
				longer = append(longer, append(slices.Clip(earlier), value<<word.Bits[0]))
			}
		}
		draws = longer
	}
	var bySecret [][]history
	for _, ways := range c.sharings() {
		var byMask []history
		for _, shares := range ways {
			for _, drawn := range draws {
				source := func(id netlist.ID, cycle int) uint64 { return (shares | drawn[cycle]) >> id }
				byMask = append(byMask, c.record(cycles, source))
			}
		}
		bySecret = append(bySecret, byMask)
	}
	return allRuns{bySecret}
}

// checkWords fails if a witness gives the bounded word a value that it never has.
func (c *circuit) checkWords(t *testing.T, result *verdict.Result) {
	t.Helper()
	word := c.spec.Bounded[0]
	for _, o := range result.Origins {
		if o.Witness == nil {
			continue
		}
		for _, row := range slices.Concat(o.Witness.Runs[0].Inputs, o.Witness.Runs[1].Inputs) {
			value := new(big.Int)
			for bit, id := range word.Bits {
				if row[id] {
					value.SetBit(value, bit, 1)
				}
			}
			if value.Cmp(word.Modulus) >= 0 {
				t.Fatalf("a witness draws %v below %v in %+v", value, word.Modulus, c)
			}
		}
	}
}

func TestBoundedWordsAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e := engine.New(smt.Solvers{})
	seen := map[verdict.Verdict]int{}
	for seed := range *circuits / 4 {
		c := boundedCircuit(seed, false)
		runs := c.boundedRuns(3)
		for _, q := range []masking.Question{{Model: masking.Stable}, {Model: masking.Glitch}} {
			result := analyze(t, e, c, q)
			c.checkWords(t, result)
			for id, wire := range result.Wires {
				if want := verdictFor(c.leaks(runs, q.Model, at(id, 2))); wire.Verdict != want {
					t.Fatalf("seed %d, %v, wire %d: got %v, want %v\n%+v", seed, q.Model, id, wire.Verdict, want, c)
				}
				if wire.Flagged {
					seen[wire.Verdict]++
				}
			}
		}
		for id, wire := range analyze(t, e, c, masking.Question{Paper: true}).Wires {
			if wire.Verdict == verdict.Secure && c.leaks(runs, masking.Stable, at(id, 0)) {
				t.Fatalf("seed %d: wire %d leaks, but the paper's %v proved it\n%+v", seed, id, wire.Stage, c)
			}
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestBoundedWordsBesideFeedback(t *testing.T) {
	t.Parallel()
	const cycles = 4
	e := engine.New(smt.Solvers{})
	bounds := map[int]int{}
	for seed := range *circuits / 8 {
		c := boundedCircuit(seed, true)
		runs := c.boundedRuns(cycles)
		for id, wire := range analyze(t, e, c, masking.Question{}).Wires {
			full := c.depth(netlist.ID(id), 0) < cycles
			if provedByStage(wire) && full && c.leaks(runs, masking.Stable, at(id, cycles-1)) {
				t.Fatalf("seed %d: wire %d leaks, but was proved by %v\n%+v", seed, id, wire.Stage, c)
			}
		}
		c.spec.Cycles = cycles - 1
		result := analyze(t, e, c, masking.Question{Model: masking.Transition})
		if err := c.checkCycles(runs, masking.Transition, result); err != nil {
			t.Fatalf("seed %d: %v\n%+v", seed, err, c)
		}
		bounds[result.BoundedCycles]++
	}
	wantAll(t, bounds, 0, cycles-1)
}

func TestBoundedWordsUnderComposition(t *testing.T) {
	t.Parallel()
	e := engine.New(smt.Solvers{})
	seen := map[verdict.Verdict]int{}
	for seed := range *circuits / 4 {
		c := boundedCircuit(seed, false)
		if c.spec.Secrets[0].Modulus != nil {
			continue
		}
		last := netlist.ID(len(c.Gates) - 1)
		c.spec.Outputs = []masking.Sharing{{Shares: [][]netlist.ID{{last - 1}, {last}}}}
		runs := c.boundedRuns(3)
		for _, notion := range []masking.Notion{masking.NI, masking.SNI, masking.PINI} {
			q := masking.Question{Model: masking.Stable, Notion: notion}
			result := analyze(t, e, c, q)
			c.checkWords(t, result)
			seen[result.Verdict]++
			if holds := c.composes(runs, q); result.Verdict == verdict.Unknown || holds != (result.Verdict == verdict.Secure) {
				t.Fatalf("seed %d: %v is %t, but got %v\n%+v", seed, notion, holds, result.Verdict, c)
			}
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Violated)
}
