package reshare

import (
	"slices"

	"masklint/engine/logic"
)

// maxTwins is how many twins below an observation are looked at.
const maxTwins = 8

// family is what twins have in common. They are nodes r ^ e with one random bit r for their pad, which
// change alike, as the Boolean shares of a converted sum do.
type family struct {
	pad    int32
	change uint64
}

type twins struct {
	// origins gives, by node, the moved node that it differs from by still ones.
	origins []int32
	// firstOrigin is that of each family's first node. A family with another one has an entry in
	// pivots, which is nil until it is needed.
	firstOrigin map[family]int32
	pivots      map[family]*pivoting
	// last gives the last twin at or below each node.
	last []int32
}

func (r *resharing) familyOf(node int) family {
	if !r.facts[node].padded || r.change(node) == 0 {
		return family{}
	}
	return family{pad: r.facts[node].newest, change: r.change(node)}
}

func (r *resharing) extendTwins() {
	t := &r.twins
	if t.pivots == nil {
		t.firstOrigin = map[family]int32{}
		t.pivots = map[family]*pivoting{}
	}
	for node := len(t.origins); node < len(r.graph.Nodes); node++ {
		r.work++
		t.origins = append(t.origins, r.originOf(node))
		key := r.familyOf(node)
		if first := t.firstOrigin[key]; first == 0 {
			t.firstOrigin[key] = t.origins[node]
		} else if first != t.origins[node] && key != (family{}) && t.pivots[key] == nil {
			t.pivots[key] = nil
		}
	}
	for node := len(t.last); node < len(r.graph.Nodes); node++ {
		last := r.twinBelow(node)
		if _, isTwin := t.pivots[r.familyOf(node)]; isTwin {
			last = int32(node)
		}
		t.last = append(t.last, last)
	}
}

func (r *resharing) originOf(node int) int32 {
	n := r.graph.Nodes[node]
	moved := func(l logic.Lit) bool { return r.motions[l.Node()] != isStill }
	switch {
	case n.Kind != logic.Xor || moved(n.A) == moved(n.B):
		return int32(node)
	case moved(n.A):
		return r.twins.origins[n.A.Node()]
	}
	return r.twins.origins[n.B.Node()]
}

func (r *resharing) twinBelow(node int) int32 {
	if n := r.graph.Nodes[node]; n.IsGate() && r.motions[node] != isStill {
		return max(r.twins.last[n.A.Node()], r.twins.last[n.B.Node()])
	}
	return 0
}

// pivotsBelow returns the pivoting of each family of the last twins below some values.
func (r *resharing) pivotsBelow(values []logic.Lit) (pivots []*pivoting) {
	r.extendTwins()
	var twin int32
	for _, value := range values {
		twin = max(twin, r.twins.last[value.Node()])
	}
	for i := 0; i < maxTwins && twin != 0; i++ {
		key := r.familyOf(int(twin))
		if r.twins.pivots[key] == nil {
			r.twins.pivots[key] = r.newPivoting(key)
		}
		if p := r.twins.pivots[key]; !slices.Contains(pivots, p) {
			pivots = append(pivots, p)
		}
		twin = r.twinBelow(int(twin))
	}
	return pivots
}
