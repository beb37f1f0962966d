// Package rewrite removes what masks hide. Every rule keeps the joint distribution of what is
// observed, so the remainder is secure exactly if the whole is.
package rewrite

import (
	"math"

	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// Index holds what sweeps need to know about each node of a graph.
type Index struct {
	graph *logic.Graph
	space *inputs.Space
	// age orders nodes by the latest random bit below them. Unknown state comes between the
	// bits of cycle 0 and the earlier ones, with which it may be correlated.
	age    []int32
	shares []uint32
	// indices is the number of shares that every secret has.
	indices int
}

// inert is the age of a node that is a function of public values alone.
const inert = math.MinInt32

// NewIndex returns an index that has yet to be extended.
func NewIndex(g *logic.Graph, space *inputs.Space) *Index {
	x := &Index{graph: g, space: space, age: []int32{inert}, shares: []uint32{0}, indices: 31}
	for _, s := range space.Sharings {
		x.indices = min(x.indices, s.Count)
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
		v, age := x.space.Variables[n.Variable()], int32(inert)
		switch {
		case v.Class == inputs.Random:
			age = 2*v.Cycle + 1
		case v.Class == inputs.Share:
			age = 2*inputs.Held + 1
		case v.Shares != 0 || v.Randomised:
			age = 0
		}
		x.age, x.shares = append(x.age, age), append(x.shares, v.Shares)
	}
}

// queue is a max-heap of nodes by age, then by index, so that a node leaves it after all its readers.
type queue []int64

func (q *queue) push(age int32, node int) {
	key := int64(age)<<32 | int64(node)
	h := append(*q, key)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2] < key; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *q = key, h
}

func (q *queue) pop() int {
	h := *q
	top, key := h[0], h[len(h)-1]
	h = h[:len(h)-1]
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1] > h[child] {
			child++
		}
		if h[child] <= key {
			break
		}
		h[i], i = h[child], child
	}
	if *q = h; len(h) > 0 {
		h[i] = key
	}
	return int(uint32(top))
}
