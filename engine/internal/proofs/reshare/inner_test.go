package reshare

import (
	"testing"

	"masklint/engine/logic"
)

// sumIsUnmasked reports, by enumeration, whether the secrets and the public bit fix the sum of two words.
func (c *circuit) sumIsUnmasked(inner Inner) bool {
	sums := map[setting]int{}
	unmasked := true
	c.enumerate(c.Add(inner[0], inner[1]), func(key setting, seen int) {
		if first, known := sums[key]; known && first != seen {
			unmasked = false
		}
		sums[key] = seen
	})
	return unmasked
}

func TestUnmaskedSumsAre(t *testing.T) {
	const seeds = 400
	proved := 0
	for seed := range uint64(seeds) {
		c := newCircuit(seed, 2)
		mask := logic.Word{c.fresh(), c.fresh()}
		var inner Inner
		for share := range inner {
			factor := c.share(1, share^c.random.IntN(8)/7)
			inner[share] = c.sum(c.product(factor, c.share(0, 0)), c.product(factor, c.share(0, 1)))
		}
		inner[0] = c.sum(inner[0], mask)
		if c.random.IntN(8) > 0 {
			inner[1] = c.Add(inner[1], c.negated(mask))
		}
		if !New(c.Graph, c.space, budget).Unmasked(inner) {
			continue
		}
		proved++
		if !c.sumIsUnmasked(inner) {
			t.Fatalf("seed %d: a sum that depends on a mask was proved not to", seed)
		}
	}
	wantBoth(t, proved, seeds)
}

// A mask that fails to flip a value under one sharing in 256 passes the sample more often than not.
func TestFlippedValuesAreUniform(t *testing.T) {
	proved := 0
	for seed := range uint64(200) {
		c := newCircuit(seed, 2)
		mask := logic.Word{c.fresh(), c.fresh()}
		if c.random.IntN(2) == 0 {
			rare := logic.True
			for number := range 4 * c.width {
				rare = c.And(rare, c.Var(number).NotIf(c.random.IntN(2) == 0))
			}
			mask[0] = c.And(mask[0], rare.Not())
		}
		twice := c.Add(c.Add(c.product(c.share(0, 0), c.share(0, 1)), mask), mask)
		values := []logic.Lit{twice[1], logic.Of(c.random.IntN(len(c.Nodes)))}
		p := New(c.Graph, c.space, budget)
		p.extend()
		if rest := p.dropFlipped(values); len(rest) < len(values) && p.sweep(p.sweeper, rest) {
			proved++
			if c.leaks(values) {
				t.Fatalf("seed %d: a leak was proved secure", seed)
			}
		}
	}
	if proved < 20 {
		t.Errorf("only %d observations were proved", proved)
	}
}
