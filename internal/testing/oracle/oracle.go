// Package oracle judges a netlist by simulating and counting, for tests. It shares no
// code with the engine's proofs.
package oracle

import (
	"math"
	"math/bits"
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

// lanes is the number of runs that are simulated at once, one in each bit of a word.
const lanes = 64

// draw is an input in one cycle, or a held one.
type draw struct {
	input netlist.ID
	cycle int
}

// held is the draw of an input that keeps its value in all cycles.
func held(input netlist.ID) draw { return draw{input: input, cycle: -1} }

// plan says what a simulation has to vary.
type plan struct {
	// cycles fill the pipelines.
	cycles     int
	secretBits int
	// masks are all shares but the first of each secret, and the random bits that the last cycle may read.
	masks []draw
}

func (c Circuit) plan() plan {
	ages := c.ages()
	p := plan{cycles: max(bits.Len64(slices.Max(ages)), 1)}
	for _, secret := range c.Secrets {
		p.secretBits += len(secret.Shares[0])
		for _, input := range slices.Concat(secret.Shares[1:]...) {
			p.masks = append(p.masks, held(input))
		}
	}
	for _, random := range c.Randoms {
		if random.Held {
			p.masks = append(p.masks, held(random.Input))
			continue
		}
		for age := range p.cycles {
			if ages[random.Input]>>age&1 == 1 {
				p.masks = append(p.masks, draw{input: random.Input, cycle: p.cycles - 1 - age})
			}
		}
	}
	return p
}

// ages returns a set for each wire. Bit n says that some probe depends on its value of n cycles before.
func (c Circuit) ages() []uint64 {
	ages := make([]uint64, len(c.Gates))
	for id, gate := range slices.Backward(c.Gates) {
		if c.Probed(netlist.ID(id)) {
			ages[id] |= 1
		}
		read := ages[id]
		if gate.Op == netlist.Reg {
			read <<= 1
		}
		for _, input := range gate.Inputs() {
			ages[input] |= read
		}
	}
	return ages
}

// Bits is the number of bits that enumeration runs over.
func (c Circuit) Bits() int {
	p := c.plan()
	return p.secretBits + len(p.masks)
}

// run simulates the drawn masks under one value of the secrets, and shows every wire in the last cycle.
func (c Circuit) run(cycles int, secrets uint64, drawn map[draw]uint64, visit func(values []uint64)) {
	c.completeSharings(secrets, drawn)
	input := func(id netlist.ID, cycle int) uint64 { return drawn[held(id)] | drawn[draw{input: id, cycle: cycle}] }
	c.Simulate(cycles, input, func(cycle int, values []uint64) {
		if cycle == cycles-1 {
			visit(values)
		}
	})
}

// completeSharings sets each first share to its secret less the other shares. The secrets take their
// bits from one word in turn, and start it again if they have more than it.
func (c Circuit) completeSharings(secrets uint64, drawn map[draw]uint64) {
	for _, secret := range c.Secrets {
		// Each other share has a subtractor of its own. Under Boolean masking it never borrows.
		borrows := make([]uint64, len(secret.Shares))
		for bit, first := range secret.Shares[0] {
			var rest uint64
			if secrets&1 == 1 {
				rest = math.MaxUint64
			}
			secrets = bits.RotateLeft64(secrets, -1)
			for share := 1; share < len(secret.Shares); share++ {
				mask := drawn[held(secret.Shares[share][bit])]
				borrow := borrows[share]
				if secret.Modulus != nil {
					borrows[share] = ^rest&(mask|borrow) | mask&borrow
				}
				rest ^= mask ^ borrow
			}
			drawn[held(first)] = rest
		}
	}
}
