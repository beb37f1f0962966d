package generator

import (
	"math/big"
)

// record is one mask in each cycle of a trial after the warm-up.
type record []recordedCycle

type recordedCycle struct {
	// bits has the lanes of each bit of the mask.
	bits []uint64
	// redraws marks the lanes in which the next cycle has a new draw, and changed those that differ from the last.
	redraws, changed uint64
}

func (r *record) add(mask Mask, values []uint64) {
	cycle := recordedCycle{bits: make([]uint64, len(mask.Bits)), redraws: values[mask.When]}
	for i, id := range mask.Bits {
		cycle.bits[i] = values[id]
		if len(*r) > 0 {
			cycle.changed |= values[id] ^ (*r)[len(*r)-1].bits[i]
		}
	}
	*r = append(*r, cycle)
}

// autonomousLanes marks the quiet lanes whose twins gave the same mask, so that no data flows into it there.
func (r record) autonomousLanes() uint64 {
	var differing uint64
	for _, cycle := range r {
		for _, lanes := range cycle.bits {
			differing |= lanes ^ lanes>>quietCount
		}
	}
	return quietLanes &^ differing
}

const (
	// drawCount is how many draws of a lane are studied.
	drawCount = 192
	// wideMask is the width from which a word that comes twice is taken for a pause, and not for chance.
	wideMask = 16
	// fewestChanges is far below what even one random bit has.
	fewestChanges = drawCount / 4
)

// traces returns each bit's values in one lane, the first draw least significant. It is nil if the
// generator does not run there, since all that hardly changes looks related.
func (r record) traces(lane int) []*big.Int {
	var draws []recordedCycle
	changes := 0
	for i := 1; i < len(r) && len(draws) < drawCount; i++ {
		changed := int(r[i].changed >> lane & 1)
		if r[i-1].redraws>>lane&1 == 1 && (changed == 1 || len(r[i].bits) < wideMask) {
			draws = append(draws, r[i])
			changes += changed
		}
	}
	if len(draws) < drawCount || changes < fewestChanges {
		return nil
	}
	traces := make([]*big.Int, len(draws[0].bits))
	for bit := range traces {
		traces[bit] = new(big.Int)
		for i, draw := range draws {
			traces[bit].SetBit(traces[bit], i, uint(draw.bits[bit]>>lane&1))
		}
	}
	return traces
}

// isLively reports whether a bit changes often enough, in any lanes, to be told from others.
func (r record) isLively(bit int) bool {
	changes := 0
	for i := 1; i < len(r); i++ {
		if r[i].bits[bit] != r[i-1].bits[bit] {
			changes++
		}
	}
	return changes >= fewestChanges
}

// signature is equal for two bits that are the same, or each other's inverse, in all lanes and cycles.
func (r record) signature(bit int) uint64 {
	const oddMultiplier = 0x9e3779b97f4a7c15
	inverse := -(r[0].bits[bit] & 1)
	var hash uint64
	for _, cycle := range r {
		hash = (hash ^ hash>>32 ^ cycle.bits[bit] ^ inverse) * oddMultiplier
	}
	return hash
}
