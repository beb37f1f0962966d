// Package oracle judges the wires of a netlist by simulation alone, for tests. It shares no
// reasoning with the engine.
package oracle

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Circuit is a netlist without feedback, with Boolean secrets or ones shared modulo a power of two.
// The inputs that it reads are all shares or random.
type Circuit struct {
	*netlist.Netlist
	*masking.Spec
}

// draw is an input in one cycle, or with cycle -1 a held one.
type draw struct {
	input netlist.ID
	cycle int
}

// plan returns the cycles that fill the pipelines, the bits of the secrets, and the other bits that some wire of the last cycle reads.
func (c Circuit) plan() (cycles, secretBits int, masks []draw) {
	ages := make([]uint64, len(c.Gates)) // how many cycles back each wire is read
	for id := len(c.Gates) - 1; id >= 0; id-- {
		if c.Probed(netlist.ID(id)) {
			ages[id] |= 1
		}
		for _, in := range c.Gates[id].Inputs() {
			ages[in] |= ages[id] << map[bool]int{true: 1}[c.Gates[id].Op == netlist.Reg]
		}
	}
	for cycles = 1; slices.Max(ages)>>cycles != 0; {
		cycles++
	}
	for _, s := range c.Secrets {
		secretBits += len(s.Shares[0])
		for _, id := range slices.Concat(s.Shares[1:]...) {
			masks = append(masks, draw{id, -1})
		}
	}
	for _, r := range c.Randoms {
		for age := range cycles {
			if r.Held && age == 0 {
				masks = append(masks, draw{r.Input, -1})
			} else if !r.Held && ages[r.Input]>>age&1 == 1 {
				masks = append(masks, draw{r.Input, cycles - 1 - age})
			}
		}
	}
	return cycles, secretBits, masks
}

// Bits is the number of bits that enumeration runs over.
func (c Circuit) Bits() int {
	_, secretBits, masks := c.plan()
	return secretBits + len(masks)
}

// run simulates 64 draws under one value of the secrets, and shows every wire in the last cycle.
func (c Circuit) run(cycles int, secret func(bit int) bool, drawn map[draw]uint64, visit func(values []uint64)) {
	bit := 0
	for _, s := range c.Secrets {
		borrows := make([]uint64, len(s.Shares))
		for i, first := range s.Shares[0] {
			rest := -map[bool]uint64{true: 1}[secret(bit)]
			for j := 1; j < len(s.Shares); j++ {
				mask, borrow := drawn[draw{s.Shares[j][i], -1}], borrows[j]
				if s.Modulus != nil {
					borrows[j] = ^rest&(mask|borrow) | mask&borrow
				}
				rest ^= mask ^ borrow
			}
			drawn[draw{first, -1}] = rest
			bit++
		}
	}
	c.Simulate(cycles, func(id netlist.ID, cycle int) uint64 { return drawn[draw{id, -1}] | drawn[draw{id, cycle}] }, func(cycle int, values []uint64) {
		if cycle == cycles-1 {
			visit(values)
		}
	})
}

// Enumerate says of each wire whether the distribution of what a probe sees depends on the secrets.
func (c Circuit) Enumerate(model masking.Model) []bool {
	cycles, secretBits, masks := c.plan()
	seen := make([][]netlist.ID, len(c.Gates))
	for id, g := range c.Gates {
		if seen[id] = []netlist.ID{netlist.ID(id)}; model == masking.Glitch && g.Op > netlist.Reg {
			seen[id] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(seen[g.In[0]], seen[g.In[1]], seen[g.In[2]]))))
		}
	}
	leaks, first := make([]bool, len(c.Gates)), []uint64(nil)
	for secret := range 1 << secretBits {
		// A sum of hashes stands for the multiset of observations.
		sums, drawn := make([]uint64, len(c.Gates)), map[draw]uint64{}
		for base := 0; base < 1<<len(masks); base += 64 {
			for i, d := range masks {
				drawn[d] = 0
				for lane := range 64 {
					drawn[d] |= uint64((base+lane)>>i&1) << lane
				}
			}
			c.run(cycles, func(bit int) bool { return secret>>bit&1 == 1 }, drawn, func(values []uint64) {
				for id, wires := range seen {
					for lane := range 64 {
						hash := uint64(1)
						for _, wire := range wires {
							hash = (hash + values[wire]>>lane&1) * 0x9e3779b97f4a7c15
							hash ^= hash >> 29
						}
						sums[id] += hash
					}
				}
			})
		}
		if first == nil {
			first = sums
		}
		for id := range leaks {
			leaks[id] = leaks[id] || sums[id] != first[id]
		}
	}
	return leaks
}

// Sample marks the wires whose settled value has clearly different means under a few secrets.
func (c Circuit) Sample(random *rand.Rand) []bool {
	const blocks, secrets = 128, 6
	// By Hoeffding's bound, equal means differ by this much with a probability under 10^-12.
	gap := math.Sqrt(29 * 64 * blocks)
	cycles, _, masks := c.plan()
	leaks, first := make([]bool, len(c.Gates)), []float64(nil)
	for round := range secrets {
		ones, drawn, secret := make([]float64, len(c.Gates)), map[draw]uint64{}, random.Uint64()
		if round < 2 {
			secret = -uint64(round)
		}
		for range blocks {
			for _, d := range masks {
				drawn[d] = random.Uint64()
			}
			c.run(cycles, func(bit int) bool { return secret>>(bit%64)&1 == 1 }, drawn, func(values []uint64) {
				for id, value := range values {
					ones[id] += float64(bits.OnesCount64(value))
				}
			})
		}
		if first == nil {
			first = ones
		}
		for id := range leaks {
			leaks[id] = leaks[id] || math.Abs(ones[id]-first[id]) > gap
		}
	}
	return leaks
}
