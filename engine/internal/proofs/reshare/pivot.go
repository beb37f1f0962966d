package reshare

import (
	"masklint/engine/logic"
)

const (
	// maxTwinNodes bounds the logic that is put into a diagram, and diagramSteps is the diagram's budget.
	maxTwinNodes = 1 << 13
	diagramSteps = 1 << 20
)

// pivoting lets the pad r of a family change with the shares, so that one twin r ^ e, the pivot,
// keeps its value. That only permutes r. Each twin whose XOR with the pivot is still then keeps its value
// too, and everything else that reads r is moved.
//
// The frame takes every twin of the family for such a one. That is proved only for those below an
// observation that it hides.
type pivoting struct {
	resharing *resharing
	family    family
	frame     *frame
	motions   map[int]motion
	// pivots remembers pivotOf. A twin that is taken for still is its own.
	pivots   map[int]int
	together map[twinPair]bool
}

type twinPair struct{ low, high int }

func (r *resharing) newPivoting(f family) *pivoting {
	p := &pivoting{
		resharing: r,
		family:    f,
		motions:   map[int]motion{},
		pivots:    map[int]int{},
		together:  map[twinPair]bool{},
	}
	p.frame = r.newFrame(p.motionOf)
	return p
}

// mayReadPad is false for a node whose random bits are all older than the pad.
func (p *pivoting) mayReadPad(node int) bool {
	r := p.resharing
	return node >= int(p.family.pad) && !r.isOlder(r.facts[node].newest, p.family.pad)
}

func (p *pivoting) motionOf(node int) motion {
	if !p.mayReadPad(node) {
		return p.resharing.motions[node]
	}
	if p.motions[node] == notAsked {
		p.motions[node] = p.derive(node)
	}
	return p.motions[node]
}

func (p *pivoting) derive(node int) motion {
	r := p.resharing
	r.work++
	n := r.graph.Nodes[node]
	switch {
	case node == int(p.family.pad):
		return isMoved
	case !n.IsGate():
		return isStill // a newer random bit
	}
	m := through(n.Kind, p.motionOf(n.A.Node()), p.motionOf(n.B.Node()))
	if m == isStill || r.familyOf(node) != p.family {
		return m
	}
	p.pivots[node] = node
	return isStill
}

// remove is as for a frame.
func (p *pivoting) remove(values []logic.Lit) (still []logic.Lit, hidden bool) {
	still, hidden = p.frame.remove(values)
	pivot := anyPivot
	for i := 0; hidden && i < len(values); i++ {
		pivot = p.join(pivot, p.pivotOf(values[i].Node()))
	}
	return still, hidden && pivot != noPivot
}

// These stand for a pivot where no twin is read, and where two are not proved to be still together.
const (
	anyPivot = 0
	noPivot  = -1
)

// pivotOf returns a twin that keeps still with it all those that a node's motion rests on.
func (p *pivoting) pivotOf(node int) int {
	n := p.resharing.graph.Nodes[node]
	if !p.mayReadPad(node) || !n.IsGate() {
		return anyPivot
	}
	pivot, known := p.pivots[node]
	if !known {
		p.resharing.work++
		pivot = p.join(p.pivotOf(n.A.Node()), p.pivotOf(n.B.Node()))
		p.pivots[node] = pivot
	}
	return pivot
}

func (p *pivoting) join(a, b int) int {
	low, high := min(a, b), max(a, b)
	switch low {
	case noPivot:
		return noPivot
	case anyPivot, high:
		return high
	}
	pair := twinPair{low: low, high: high}
	if _, known := p.together[pair]; !known {
		p.together[pair] = p.resharing.stillTogether(low, high)
	}
	if !p.together[pair] {
		return noPivot
	}
	return low
}

// masksOnly reports whether masks reach a node, and no share does. Such nodes cancel in a masked sum.
func (r *resharing) masksOnly(node int) bool {
	return r.facts[node].newest != 0 && r.facts[node].sharings == 0
}

// stillTogether proves that the XOR of two nodes is the same under all sharings, whatever the still data is.
func (r *resharing) stillTogether(a, b int) bool {
	g := logic.New()
	gathered := gather(g, r.sharing)
	difference := logic.False
	for _, share := range []func(int) logic.Lit{g.Var, func(variable int) logic.Lit { return gathered[variable] }} {
		cutter := logic.NewCutter(r.graph, g, func(node int, n logic.Node) (logic.Lit, bool) {
			r.work++
			switch {
			case r.motions[node] == isStill && (!n.IsGate() || !r.masksOnly(node)):
				return g.Var(len(r.space.Variables) + node), true
			case n.IsGate():
				return logic.False, false
			}
			return share(n.Variable()), true
		})
		difference = g.Xor(difference, g.Xor(cutter.Copy(logic.Of(a)), cutter.Copy(logic.Of(b))))
	}
	return len(g.Nodes) <= maxTwinNodes && r.never(g, difference, diagramSteps)
}
