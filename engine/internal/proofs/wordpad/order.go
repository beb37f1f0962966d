package wordpad

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// sortByPosition puts the variables of one bit position together, the highest first, as the diagram of an
// adder needs. It returns, for each register, the node of the mask's bit at its position. Where no input
// gives the position away, it is that of the bit which goes with it most often in a simulation.
func (l *local) sortByPosition() (followed []int) {
	flips := l.flips()
	followed = slices.Repeat(l.order[:1], len(l.registers))
	for i := range followed {
		for _, node := range l.order {
			if l.isMask(node) && (!l.isMask(followed[i]) || flips[node][i] > flips[followed[i]][i]) {
				followed[i] = node
			}
		}
	}
	position := func(node int) int {
		if bit, known := l.bitOf(node); known {
			return bit
		}
		bit, _ := l.bitOf(followed[slices.Index(flips[node], slices.Max(flips[node]))])
		return bit
	}
	slices.SortStableFunc(l.order, func(a, b int) int { return position(b) - position(a) })
	return followed
}

// bitOf returns the position of a node that is the bit of a share, or of a bounded word.
func (l *local) bitOf(node int) (bit int, known bool) {
	n := l.Graph.Nodes[node]
	if n.Kind != logic.Var || l.space.Variables[n.Variable()].Class != inputs.Share {
		return 0, false
	}
	_, bit = l.space.Sharings[l.space.Variables[n.Variable()].Sharing].Locate(n.Variable())
	return bit, true
}

// flips counts, for each variable and register, in how many of 64 runs the one flips the other.
func (l *local) flips() map[int][]int {
	random := rand.NewPCG(7, 8) // any fixed seed: equal logic gets one order
	drawn := map[int]uint64{}
	for _, node := range l.order {
		drawn[node] = random.Uint64()
	}
	draw := func(node int) uint64 { return drawn[node] }
	base := l.graph.Eval(nil, draw)
	flips := map[int][]int{}
	var flipped logic.Values
	for _, node := range l.order {
		drawn[node] = ^drawn[node]
		flipped = l.graph.Eval(flipped, draw)
		drawn[node] = ^drawn[node]
		for _, register := range l.registers {
			flips[node] = append(flips[node], bits.OnesCount64(base.Of(register)^flipped.Of(register)))
		}
	}
	return flips
}
