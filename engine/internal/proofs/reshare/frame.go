package reshare

import (
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
)

// motion is what sharing a secret anew does to a node.
type motion uint8

const (
	notAsked motion = iota
	isStill
	isMoved
	// isSummed is moved, with a share's bit that reaches it through XORs alone. Only such a node can be hidden.
	isSummed
)

// through returns the motion of a gate that nothing but its operands is known about.
func through(kind logic.Kind, a, b motion) motion {
	if kind == logic.Xor {
		return max(a, b)
	}
	return min(max(a, b), isMoved)
}

// frame is one division of the nodes into still and moved ones, with the logic of the moved ones
// over the shares and the still nodes.
type frame struct {
	resharing *resharing
	motionOf  func(node int) motion

	space   *inputs.Space
	graph   *logic.Graph
	cutter  *logic.Copier
	index   *rewrite.Index
	sweeper *rewrite.Sweeper
}

func (r *resharing) newFrame(motionOf func(node int) motion) *frame {
	f := &frame{
		resharing: r,
		motionOf:  motionOf,
		space:     spaceOf(r.space, *r.sharing),
		graph:     logic.New(),
	}
	f.cutter = logic.NewCutter(r.graph, f.graph, f.cut)
	f.index = rewrite.NewIndex(f.graph, f.space)
	f.sweeper = f.index.NewSweeper()
	return f
}

// spaceOf returns a space that has one sharing alone.
func spaceOf(space *inputs.Space, s inputs.Sharing) *inputs.Space {
	variables := slices.Clone(space.Variables[s.First : s.First+s.Count*s.Width])
	for i := range variables {
		variables[i].Sharing = 0
	}
	s.First = 0
	return &inputs.Space{Variables: variables, Sharings: []inputs.Sharing{s}}
}

// cut puts a secret of its own for a still node. A pad that moves with the shares becomes unknown
// state, beside which a sweep takes no share for a pad.
func (f *frame) cut(node int, n logic.Node) (logic.Lit, bool) {
	const everyIndex = ^uint32(0)
	r := f.resharing
	r.work++
	v := inputs.Variable{Class: inputs.State, Shares: everyIndex}
	switch {
	case !r.facts[node].private:
		v = inputs.Variable{Class: inputs.Public}
	case f.motionOf(node) == isStill:
		v.Class = inputs.Secret
	case n.IsGate():
		return logic.False, false
	case r.isShare(n.Variable()):
		return f.graph.Var(n.Variable() - r.sharing.First), true
	}
	return f.graph.Var(f.space.Add(v)), true
}

// remove returns the values that are still, and whether there are others that the shares hide.
func (f *frame) remove(values []logic.Lit) (still []logic.Lit, hidden bool) {
	var moved []logic.Lit
	for _, value := range values {
		switch f.motionOf(value.Node()) {
		case isStill:
			still = append(still, value)
		case isSummed:
			moved = append(moved, value)
		default:
			return nil, false
		}
	}
	if moved == nil {
		return nil, false
	}
	moved = f.cutter.CopyAll(moved)
	f.index.Extend()
	return still, f.resharing.sweep(f.sweeper, moved)
}
