package oracle

import (
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Enumerate says of each wire whether the distribution of what a probe sees depends on the secrets.
func (c Circuit) Enumerate(model masking.Model) []bool {
	p := c.plan()
	observed := c.observedWires(model)
	leaks := make([]bool, len(c.Gates))
	underZero := c.distributions(p, observed, 0)
	for secrets := uint64(1); secrets < 1<<p.secretBits; secrets++ {
		for probe, distribution := range c.distributions(p, observed, secrets) {
			if distribution != underZero[probe] {
				leaks[probe] = true
			}
		}
	}
	return leaks
}

// observedWires returns what a probe on each wire sees: with glitches, the registers and inputs behind it.
func (c Circuit) observedWires(model masking.Model) [][]netlist.ID {
	observed := make([][]netlist.ID, len(c.Gates))
	for id, gate := range c.Gates {
		combinational := gate.Op > netlist.Reg
		if model != masking.Glitch || !combinational {
			observed[id] = []netlist.ID{netlist.ID(id)}
			continue
		}
		var wires []netlist.ID
		for _, input := range gate.Inputs() {
			wires = append(wires, observed[input]...)
		}
		slices.Sort(wires)
		observed[id] = slices.Compact(wires)
	}
	return observed
}

// distributions runs through all values of the masks. For each probe, a sum of hashes stands for the
// multiset of its observations.
func (c Circuit) distributions(p plan, observed [][]netlist.ID, secrets uint64) []uint64 {
	sums := make([]uint64, len(observed))
	drawn := map[draw]uint64{}
	var seen []uint64
	for first := 0; first < 1<<len(p.masks); first += lanes {
		for bit, mask := range p.masks {
			drawn[mask] = countingLanes(first, bit)
		}
		c.run(p.cycles, secrets, drawn, func(values []uint64) {
			for probe, wires := range observed {
				seen = seen[:0]
				for _, wire := range wires {
					seen = append(seen, values[wire])
				}
				sums[probe] += sumOfHashes(seen)
			}
		})
	}
	return sums
}

// countingLanes returns one bit of the numbers from first on, a number in each lane.
func countingLanes(first, bit int) (word uint64) {
	for lane := range lanes {
		word |= uint64((first+lane)>>bit&1) << lane
	}
	return word
}

// sumOfHashes hashes some values in each lane.
func sumOfHashes(values []uint64) (sum uint64) {
	const (
		multiplier = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio, which spreads low bits upward
		fold       = 29                 // brings high bits down again
	)
	for lane := range lanes {
		hash := uint64(1)
		for _, value := range values {
			hash = (hash + value>>lane&1) * multiplier
			hash ^= hash >> fold
		}
		sum += hash
	}
	return sum
}
