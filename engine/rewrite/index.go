// Package rewrite removes what masks hide. Every rule keeps the joint distribution of what is
// observed, so the remainder is secure exactly if the whole is.
package rewrite

import (
	"math"

	"masklint/engine/inputs"
	"masklint/engine/labels"
	"masklint/engine/logic"
)

// Index holds what sweeps need to know about each node of a graph.
type Index struct {
	graph *logic.Graph
	space *inputs.Space
	// age orders nodes by the latest random bit below them. Unknown state comes between the
	// bits of cycle 0 and the earlier ones, with which it may be correlated.
	age []int32
	// shares has a bit for each share index below a node.
	shares []uint32
	// indices is the number of shares that every secret has.
	indices int
}

// inert is the age of a node that is a function of public values alone.
const inert = math.MinInt32

// NewIndex returns an index that has yet to be extended.
func NewIndex(g *logic.Graph, space *inputs.Space) *Index {
	x := &Index{
		graph:   g,
		space:   space,
		age:     []int32{inert}, // node 0 is the constant
		shares:  []uint32{0},
		indices: labels.MaxShares,
	}
	for _, s := range space.Sharings {
		if !s.Bounded() {
			x.indices = min(x.indices, s.Count)
		}
	}
	return x
}

// Extend takes in the nodes added to the graph since the last call. No sweep may be running.
func (x *Index) Extend() {
	for _, n := range x.graph.Nodes[len(x.age):] {
		if n.IsGate() {
			x.age = append(x.age, max(x.age[n.A.Node()], x.age[n.B.Node()]))
			x.shares = append(x.shares, x.shares[n.A.Node()]|x.shares[n.B.Node()])
			continue
		}
		v := &x.space.Variables[n.Variable()]
		x.age = append(x.age, ageOf(v))
		x.shares = append(x.shares, v.Shares)
	}
}

// ageOf gives the bits of each cycle an odd age, which leaves 0 for unknown state.
func ageOf(v *inputs.Variable) int32 {
	switch {
	case v.Class == inputs.Random:
		return 2*v.Cycle + 1
	case v.Class == inputs.Share, v.Class == inputs.Secret:
		return 2*inputs.Held + 1
	case v.Shares != 0 || v.Randomised:
		return 0
	}
	return inert
}
