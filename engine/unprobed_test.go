package engine_test

import (
	"math/rand/v2"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// unprobeSome takes the probes off about half of the wires.
func (c *circuit) unprobeSome(seed uint64) {
	r := rand.New(rand.NewPCG(seed, 9))
	c.spec.Unprobed = make([]bool, len(c.Gates))
	for id := range c.spec.Unprobed {
		c.spec.Unprobed[id] = r.IntN(2) == 0
	}
}

func TestUnprobedWiresChangeNoOtherVerdict(t *testing.T) {
	t.Parallel()
	questions := []masking.Question{
		{Structural: true},
		{Paper: true},
		{Model: masking.Stable},
		{Model: masking.GlitchTransition},
	}
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 2 {
		c := randomCircuit(seed, seed%2 == 0)
		if seed%4 < 2 {
			c.spec.Cycles = 5
		}
		for _, q := range questions {
			c.spec.Unprobed = nil
			whole := analyze(t, e, c, q)
			c.unprobeSome(seed)
			part := analyze(t, e, c, q)
			for id, wire := range part.Wires {
				want := whole.Wires[id]
				if !c.spec.Probes(netlist.ID(id)) {
					want = verdict.Wire{Verdict: verdict.Secure}
				}
				seen[wire.Verdict]++
				// A proof may rest on that of a wider observation, which is now missing.
				lostProof := wire.Verdict == verdict.Unknown && wire.Flagged && c.spec.Cycles == 0
				if wire.Flagged != want.Flagged || wire.Verdict != want.Verdict && !lostProof {
					t.Fatalf("seed %d, %+v, wire %d: got %+v, want %+v\n%+v", seed, q, id, wire, want, c)
				}
			}
			c.checkOriginsAreProbed(t, part)
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Unknown, verdict.Leak)
}

func (c *circuit) checkOriginsAreProbed(t *testing.T, result *verdict.Result) {
	t.Helper()
	for _, o := range result.Origins {
		if !c.spec.Probes(o.Wire) && o.Probes == nil && result.Unfinished == nil {
			t.Fatalf("wire %d is an origin, but is not probed\n%+v", o.Wire, c)
		}
	}
}

func TestPairsOfProbedWiresAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	const cycles = 3
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 8 {
		c := randomCircuit(seed, false)
		c.spec.Cycles = cycles
		c.unprobeSome(seed)
		var probes []verdict.Probe
		for _, p := range c.probesIn(0, 1, 2) {
			if c.spec.Probes(p.Wire) {
				probes = append(probes, p)
			}
		}
		got := analyze(t, e, c, masking.Question{Order: 2}).Verdict
		seen[got]++
		if want := verdictFor(c.pairLeaks(c.runs(cycles), masking.Stable, probes, probes)); got != want {
			t.Fatalf("seed %d: got %v, want %v\n%+v", seed, got, want, c)
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}
