package trial

import (
	"math/bits"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
)

// A parity to which a mask is added is usually unbiased. So where a wide view has masked values, the
// sums in which their masks cancel are what counts, alone and with one other value or sum. That only
// chooses what to count, and so need not be exact.

// signature stands for the masks that are added to a value: it is the XOR of a random word for each.
type signature [4]uint64

// mostMasked values leave enough bits of a signature to tell sums apart.
const mostMasked = 64*len(signature{}) - 32

type signatures struct {
	*window
	byNode map[lanes.Node]signature
}

func (s *signatures) of(node lanes.Node) (sum signature) {
	n := s.Graph.Nodes[node]
	isMask := n.Kind == logic.Var && s.Space.Variables[n.Variable()].Class == inputs.Random
	if n.Kind != logic.Xor && !isMask {
		return sum
	}
	sum, known := s.byNode[node]
	if known {
		return sum
	}
	if isMask {
		for i := range sum {
			sum[i] = mix(uint64(int(node)*len(sum) + i))
		}
	} else {
		sum = s.of(lanes.Node(n.A.Node()))
		other := s.of(lanes.Node(n.B.Node()))
		addRow(sum[:], other[:])
	}
	s.byNode[node] = sum
	return sum
}

// unmask returns the values of a view that have no mask, and a basis of the sums of the others that have none.
func (s *signatures) unmask(v *view) (plain []lanes.Node, sums [][]lanes.Node) {
	var masks, masked []lanes.Node
	for _, node := range v.nodes {
		switch {
		case s.of(node) == signature{}:
			plain = append(plain, node)
		case s.Graph.Nodes[node].Kind == logic.Var:
			masks = append(masks, node)
		default:
			masked = append(masked, node)
		}
	}
	// With the masks themselves first, a value's sum is with those, if they are in view.
	masked = append(masks, masked...)
	if len(masked) > mostMasked {
		return nil, nil
	}
	const size = len(signature{})
	var rows [][2 * size]uint64
	var pivots []int
	for i, node := range masked {
		var row [2 * size]uint64
		own := s.of(node)
		copy(row[:], own[:])
		row[size+i/64] = 1 << (i % 64)
		for j, pivot := range pivots {
			if row[pivot/64]>>(pivot%64)&1 == 1 {
				addRow(row[:], rows[j][:])
			}
		}
		if word := slices.IndexFunc(row[:size], func(w uint64) bool { return w != 0 }); word >= 0 {
			rows = append(rows, row)
			pivots = append(pivots, 64*word+bits.TrailingZeros64(row[word]))
		} else {
			sums = append(sums, selected(masked, row[size:]))
		}
	}
	return plain, sums
}

// unmasked is a sum without masks, and what is seen together with it.
type unmasked struct {
	nodes []lanes.Node
	plain [][]lanes.Node
	// sums indexes earlier ones.
	sums []lanes.Node
}

func (p *panel) unmaskedSums(tabled int) (all []unmasked) {
	s := &signatures{window: p.window, byNode: map[lanes.Node]signature{}}
	indices := map[uint64]lanes.Node{}
	for _, v := range p.between(tabled, widestPairs) {
		plain, sums := s.unmask(v)
		var together []lanes.Node
		for _, nodes := range sums {
			index, known := indices[hashOf(nodes)]
			if !known {
				index = lanes.Node(len(all))
				indices[hashOf(nodes)] = index
				all = append(all, unmasked{nodes: nodes})
			}
			all[index].plain = append(all[index].plain, plain)
			together = append(together, index)
		}
		slices.Sort(together)
		for i, index := range together {
			all[index].sums = append(all[index].sums, together[:i]...)
		}
	}
	return all
}

// addUnmasked takes each sum, then each with a plain value, and then each two, as far as some counters go.
func (p *panel) addUnmasked(s *statistics, counters int) {
	if len(p.window.Spec.Randoms) == 0 {
		return
	}
	all := p.unmaskedSums(s.tabled)
	take := func(base, members []lanes.Node) {
		// To form the base takes about as long as to count half as many parities.
		counters -= len(base)/2 + len(members)
		s.add(lanes.Family{Base: base, Members: members})
	}
	for i := 0; i < len(all) && counters > 0; i++ {
		take(all[i].nodes[1:], all[i].nodes[:1])
	}
	for i := 0; i < len(all) && counters > 0; i++ {
		take(all[i].nodes, p.union(all[i].plain))
	}
	for i := 0; i < len(all) && counters > 0; i++ {
		slices.Sort(all[i].sums)
		for _, other := range slices.Compact(all[i].sums) {
			nodes := toggled(slices.Clone(all[i].nodes), all[other].nodes)
			take(nodes[1:], nodes[:1])
		}
	}
}
