package reshare

import (
	"slices"

	"masklint/engine/bdd"
	"masklint/engine/internal/nodequeue"
	"masklint/engine/logic"
)

const (
	// maxRegion is how many gates below an observation are searched for a random bit that flips it.
	maxRegion = 1 << 10
	// gatesPerStep is how many gates are simulated in a step.
	gatesPerStep = 8
	flipSteps    = 1 << 12
)

// region is the logic between some values and their newest random bits. No other node below them reads those bits.
type region struct {
	// gates are in ascending order, and masks have the newest first.
	gates, masks []int
}

func (p *Prover) regionBelow(values []logic.Lit) (r region) {
	p.beginTrial()
	var queue nodequeue.Queue
	meet := func(l logic.Lit) {
		if node := l.Node(); !p.isMarked(node) && p.facts[node].newest != 0 {
			p.marks[node] = mark{trial: p.trial}
			queue.Push(p.variable(int(p.facts[node].newest)).Cycle, node)
		}
	}
	for _, value := range values {
		meet(value)
	}
	for len(queue) > 0 && len(r.gates) < maxRegion {
		p.work++
		node := queue.Pop()
		if n := p.graph.Nodes[node]; n.IsGate() {
			r.gates = append(r.gates, node)
			meet(n.A)
			meet(n.B)
		} else {
			r.masks = append(r.masks, node)
		}
	}
	slices.Sort(r.gates)
	return r
}

// dropFlipped removes values that are uniform and independent, by this rule: let a random bit always flip
// some values, and never the others. One of the first is then uniform, and independent of the others and
// of its XORs with the rest. That finds pads that are read many times, as r is in (x - r) + (y - r).
func (p *Prover) dropFlipped(values []logic.Lit) []logic.Lit {
	r := p.regionBelow(values)
	values = slices.Clone(values)
	for _, mask := range r.masks {
		flipped := p.flippedBy(r, mask, values)
		if len(flipped) == 0 {
			continue
		}
		for _, other := range flipped[1:] {
			values[other] = p.graph.Xor(values[other], values[flipped[0]])
			if at, present := slices.BinarySearch(r.gates, values[other].Node()); !present && !values[other].IsConstant() {
				r.gates = slices.Insert(r.gates, at, values[other].Node())
			}
		}
		values = slices.Delete(values, flipped[0], flipped[0]+1)
		p.extend()
	}
	return values
}

// flippedBy returns the indices of the values that a mask always flips, if it never flips the others.
func (p *Prover) flippedBy(r region, mask int, values []logic.Lit) (flipped []int) {
	p.beginTrial()
	p.marks[mask] = mark{trial: p.trial, lanes: ^uint64(0)}
	for _, node := range r.gates {
		p.simulateChange(node)
	}
	p.work += 1 + len(r.gates)/gatesPerStep
	for i, value := range values {
		switch p.changeOf(value) {
		case 0:
		case ^uint64(0):
			flipped = append(flipped, i)
		default:
			return nil
		}
	}
	if flipped == nil || !p.flipsJust(mask, values, flipped) {
		return nil
	}
	return flipped
}

// mark says that a trial has reached a node. In the trial of a mask, lanes are those of the sample in which it flips.
type mark struct {
	trial int
	lanes uint64
}

func (p *Prover) beginTrial() {
	p.marks = append(p.marks, make([]mark, len(p.graph.Nodes)-len(p.marks))...)
	p.trial++
}

func (p *Prover) isMarked(node int) bool { return p.marks[node].trial == p.trial }

func (p *Prover) changeOf(l logic.Lit) uint64 {
	if p.isMarked(l.Node()) {
		return p.marks[l.Node()].lanes
	}
	return 0
}

func (p *Prover) simulateChange(node int) {
	n := p.graph.Nodes[node]
	if !p.isMarked(n.A.Node()) && !p.isMarked(n.B.Node()) {
		return
	}
	a, b := p.sample.Of(n.A)^p.changeOf(n.A), p.sample.Of(n.B)^p.changeOf(n.B)
	value := a & b
	if n.Kind == logic.Xor {
		value = a ^ b
	}
	p.marks[node] = mark{trial: p.trial, lanes: value ^ p.sample[node]}
}

// flipsJust proves what the last trial showed, whatever the nodes are that do not read its mask.
func (p *Prover) flipsJust(mask int, values []logic.Lit, flipped []int) bool {
	g := logic.New()
	under := func(level logic.Lit) []logic.Lit {
		return logic.NewCutter(p.graph, g, func(node int, _ logic.Node) (logic.Lit, bool) {
			switch {
			case node == mask:
				return level, true
			case p.isMarked(node):
				return logic.False, false
			}
			return g.Var(node), true
		}).CopyAll(values)
	}
	low, high := under(logic.False), under(logic.True)
	wrong := logic.False
	for i := range values {
		wrong = g.Or(wrong, g.Xor(low[i], high[i]).NotIf(slices.Contains(flipped, i)))
	}
	return p.never(g, wrong, flipSteps)
}

// never reports whether a diagram of that many steps shows that a condition cannot hold.
func (p *Prover) never(g *logic.Graph, condition logic.Lit, steps int) bool {
	ordered, roots, _ := logic.ExtractDeepestLast(g, []logic.Lit{condition})
	m := bdd.New(steps)
	diagram := m.Build(ordered, roots[0])[0]
	p.work += len(g.Nodes) + steps - m.Left()
	return diagram == bdd.Zero && !m.Exhausted()
}
