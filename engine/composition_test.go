package engine_test

import (
	"maps"
	"math/bits"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// neededShares returns the share inputs on which the distribution of some wires depends in the last cycle.
func (c *circuit) neededShares(runs [][][][]uint64, wires uint64) (needed uint64) {
	shares := uint64(1)<<c.spec.Randoms[0].Input - 4
	for _, bySecret := range runs {
		byShares := map[uint64]map[uint64]int{}
		for _, trace := range slices.Concat(bySecret...) {
			last := trace[len(trace)-1]
			if byShares[last&shares] == nil {
				byShares[last&shares] = map[uint64]int{}
			}
			byShares[last&shares][last&wires]++
		}
		for value, counts := range byShares {
			for rest := shares; rest != 0; rest &= rest - 1 {
				if share := rest & -rest; !maps.Equal(counts, byShares[value^share]) {
					needed |= share
				}
			}
		}
	}
	return needed
}

// composes is the definition of a notion at the first order, for secrets of one bit.
func (c *circuit) composes(runs [][][][]uint64, q masking.Question) bool {
	// indices returns the needed share indices of all secrets, and the most shares of any one.
	indices := func(id netlist.ID) (all uint64, most int) {
		needed := c.neededShares(runs, c.seen(id, q.Model == masking.Glitch))
		for _, s := range c.spec.Secrets {
			own := needed >> s.Shares[0][0] & (1<<len(s.Shares) - 1)
			all, most = all|own, max(most, bits.OnesCount64(own))
		}
		return all, most
	}
	for id := range c.Gates {
		if all, most := indices(netlist.ID(id)); most > 1 || q.Notion == masking.PINI && bits.OnesCount64(all) > 1 {
			return false
		}
	}
	for index, share := range c.spec.Outputs[0].Shares {
		if all, _ := indices(share[0]); q.Notion == masking.SNI && all != 0 || q.Notion == masking.PINI && all&^(1<<index) != 0 {
			return false
		}
	}
	return true
}

func balanced(runs [][][][]uint64, id netlist.ID) bool {
	return !slices.ContainsFunc(slices.Concat(runs...), func(traces [][]uint64) bool {
		ones := 0
		for _, trace := range traces {
			ones += int(trace[len(trace)-1] >> id & 1)
		}
		return 2*ones != len(traces)
	})
}

func TestCompositionAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[[2]int]bool{}
	for seed := range *circuits {
		c := randomCircuit(seed, false)
		if len(c.spec.Secrets[0].Shares[0]) > 1 {
			continue
		}
		last := netlist.ID(len(c.Gates) - 1)
		c.spec.Outputs = []masking.Sharing{{Shares: [][]netlist.ID{{last - 1}, {last}}}}
		runs := c.runs(3)
		for _, notion := range []masking.Notion{masking.NI, masking.SNI, masking.PINI} {
			for _, model := range []masking.Model{masking.Stable, masking.Glitch} {
				q := masking.Question{Model: model, Notion: notion}
				result, want := analyze(t, e, c, q), verdict.Violated
				if c.composes(runs, q) {
					want = verdict.Secure
				}
				if seen[[2]int{int(notion), int(want)}] = true; result.Verdict != want {
					t.Fatalf("seed %d, %v, %v: got %v, want %v\n%+v", seed, notion, model, result.Verdict, want, c)
				}
				if uniform := balanced(runs, last-1); result.Uniform == verdict.Unknown || uniform != (result.Uniform == verdict.Secure) {
					t.Fatalf("seed %d: uniformity is %t, but got %v\n%+v", seed, uniform, result.Uniform, c)
				}
			}
		}
	}
	if len(seen) != 6 {
		t.Errorf("not every notion both held and failed: %v", seen)
	}
}
