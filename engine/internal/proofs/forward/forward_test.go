package forward_test

import (
	"flag"
	"math"
	"math/bits"
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/internal/proofs/forward"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

var ciphers = flag.Uint64("ciphers", 150, "how many seeded random ciphers are proved")

// All runs under one secret lie side by side in some words. Of a run's number, the low bits are the
// drawings of the mask, and the others are all shares but the first.
const (
	drawingBits = 6
	mostShares  = 3
	runWords    = 1 << (stateBits * (mostShares - 1))
)

type runs [runWords]uint64

var drawings = [drawingBits]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// input gives an input in the runs of one word. Public ones are 0.
func (c *cipher) input(id netlist.ID, cycle int, secret, word uint64) uint64 {
	mask, shares := &c.spec.Randoms[0], c.spec.Secrets[0].Shares
	switch {
	case id == c.load:
		return -uint64(c.spec.Schedule[0].At(cycle) - masking.Low)
	case id == c.mask && mask.When != netlist.Zero:
		return drawings[cycle/2]
	case id == c.mask && mask.Held:
		return drawings[min(cycle/mask.Redrawn[0], 1)]
	case id == c.mask:
		return drawings[cycle]
	case c.Gates[id].Op == netlist.Reg:
		return 0
	case c.spec.Secrets[0].Valid != nil && !slices.Contains(c.spec.Secrets[0].Valid, cycle):
		return 0
	}
	for share := len(shares) - 1; share > 0; share-- {
		if bit := slices.Index(shares[share], id); bit >= 0 {
			return -(word >> ((share-1)*stateBits + bit) & 1)
		}
		secret ^= word >> ((share - 1) * stateBits)
	}
	return -(secret >> slices.Index(shares[0], id) & 1)
}

// simulate returns every wire, by secret, cycle and wire.
func (c *cipher) simulate() (all [1 << stateBits][][]runs) {
	for secret := range all {
		for range c.spec.Cycles {
			all[secret] = append(all[secret], make([]runs, len(c.Gates)))
		}
		for word := range runWords {
			source := func(id netlist.ID, cycle int) uint64 { return c.input(id, cycle, uint64(secret), uint64(word)) }
			c.Simulate(c.spec.Cycles, source, func(cycle int, values []uint64) {
				for id, value := range values {
					all[secret][cycle][id][word] = value
				}
			})
		}
	}
	return all
}

// leaks counts every parity of some wires under every secret.
func leaks(all *[1 << stateBits][][]runs, observed []verdict.Probe) bool {
	var parities [1 << stateBits]runs
	for step := uint(1); step < 1<<len(observed); step++ {
		flipped := observed[bits.TrailingZeros(step)]
		var ones [1 << stateBits]int
		for secret := range all {
			for word, value := range &all[secret][flipped.Cycle][flipped.Wire] {
				parities[secret][word] ^= value
				ones[secret] += bits.OnesCount64(parities[secret][word])
			}
			if ones[secret] != ones[0] {
				return true
			}
		}
	}
	return false
}

// presetConstants tells an unrolling of each register that has one value in all runs. That shuts glitches out, and
// a summary may see it where the gates alone do not show it.
func (c *cipher) presetConstants(u *unroll.Unroller, all *[1 << stateBits][][]runs) {
	for cycle := range c.spec.Cycles {
		for id, g := range c.Gates {
			var some, every uint64 = 0, math.MaxUint64
			for secret := range all {
				for _, word := range &all[secret][cycle][id] {
					some |= word
					every &= word
				}
			}
			if g.Op == netlist.Reg && (some == 0 || every == math.MaxUint64) {
				u.Preset(netlist.ID(id), cycle, logic.Constant(some != 0))
			}
		}
	}
}

// prove checks each proof of a run, and reports whether the last cycle is proved and whether the proofs repeat.
func (c *cipher) prove(t *testing.T, model masking.Model) (lastProved, repeats bool) {
	const widest = 8
	all, l := c.simulate(), labels.Compute(&c.Netlist, &c.spec)
	var wires []netlist.ID
	for id := range netlist.ID(len(c.Gates)) {
		if l.Flagged(id) {
			wires = append(wires, id)
		}
	}
	whole := unroll.New(&c.Netlist, &c.spec, l, unroll.Reset)
	c.presetConstants(whole, &all)
	prover := forward.New(unroll.New(&c.Netlist, &c.spec, l, unroll.Reset), model, wires, &decide.Memo{})
	for cycle := range c.spec.Cycles {
		open, err := prover.Next(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, id := range wires {
			observed := whole.Observe(model, verdict.Probe{Wire: id, Cycle: cycle}).Wires
			if !slices.Contains(open, id) && leaks(&all, observed[:min(len(observed), widest)]) {
				t.Errorf("%v: wire %d leaks in cycle %d, but was proved", model, id, cycle)
			}
		}
		lastProved = len(wires) > 0 && len(open) == 0
	}
	_, repeats, _ = prover.Period(t.Context())
	return lastProved, repeats
}

func TestProvedCyclesAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	someProved, someRepeat := false, false
	for seed := range *ciphers {
		proved, repeats := newCipher(seed).prove(t, masking.Model(seed%4))
		if t.Failed() {
			t.Fatalf("in seed %d", seed)
		}
		someProved = someProved || proved
		someRepeat = someRepeat || repeats
	}
	if !someProved || !someRepeat {
		t.Errorf("a cipher is proved in its last cycle: %t; one repeats: %t", someProved, someRepeat)
	}
}

func TestNothingIsProvedPastTheLimitOfAnUnrolling(t *testing.T) {
	t.Parallel()
	c := sketch.New(t, "y = reg0(reg0(a0)) ^ reg0(reg0(a1))")
	c.Spec.Cycles = 4
	whole := unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), unroll.Reset)
	whole.Limit = 1
	prover := forward.New(whole, masking.Stable, []netlist.ID{c.Output}, &decide.Memo{})
	for cycle := range c.Spec.Cycles {
		if open, err := prover.Next(t.Context()); err != nil || len(open) != 1 {
			t.Errorf("cycle %d leaves %v open, with error %v", cycle, open, err)
		}
	}
}
