// Package reshare proves observations secure by sharing one secret anew.
//
// A node is still if it keeps its value when the secret gets other shares. The still nodes are then
// independent of any proper subset of those shares, although they may read them all, as a product
// or a converted sum does. So a share can be a one-time pad over them. Values that it hides are
// independent of the still ones, and the observation is secure exactly if its still values are.
//
// The same proofs show that two words inside a design are a sharing of their own.
package reshare

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
)

const (
	// maxSharings is how many sharings are tried: one for each bit of a word.
	maxSharings = 64
	// maxSplits is how many public choices on top of each other are taken apart.
	maxSplits = 2
	// sweepLimit is the most nodes that one sweep opens.
	sweepLimit = 1 << 11
)

// Prover works on a copy of a graph. It is not safe for concurrent use.
type Prover struct {
	// work counts the steps so far.
	work, budget int

	graph   *logic.Graph
	space   *inputs.Space
	index   *rewrite.Index
	sweeper *rewrite.Sweeper
	// sample has 64 evaluations of each node. They only suggest what to prove.
	sample     logic.Values
	facts      []facts
	resharings map[int]*resharing
	cofactors  map[logic.Lit]*logic.Copier
	// marks is by node. An entry counts only in the trial that made it.
	marks []mark
	trial int
}

// facts are what a node's cone says about it.
type facts struct {
	// private is set if more than public values reach the node.
	private bool
	// opaque is set if it reads an unknown function, which may be one of shares or random bits.
	// No rule here holds beside that.
	opaque bool
	// sharings has a bit for each sharing that it reads and whose bits can be pads.
	sharings uint64
	// choice is the last AND of a public and a private node, at or below it.
	choice int32
	// newest is the node of the newest random bit that it reads. padded is set if it is the XOR of that
	// bit and of nodes that do not read it.
	newest int32
	padded bool
}

// New returns a prover for observations of a graph, which may take about that many steps in all.
func New(g *logic.Graph, space *inputs.Space, budget int) *Prover {
	p := &Prover{
		budget:     budget,
		graph:      g.Clone(),
		space:      space,
		facts:      make([]facts, 1), // the constant
		resharings: map[int]*resharing{},
		cofactors:  map[logic.Lit]*logic.Copier{},
	}
	p.index = rewrite.NewIndex(p.graph, space)
	p.sweeper = p.index.NewSweeper()
	return p
}

// Exhausted reports whether the budget has ended.
func (p *Prover) Exhausted() bool { return p.work > p.budget }

// Secure reports whether it is proved that the distribution of some values depends on no secret.
func (p *Prover) Secure(values []logic.Lit) bool { return p.prove(values, maxSplits) }

func (p *Prover) prove(values []logic.Lit, splits int) bool {
	p.extend()
	var sharings uint64
	var choice int32
	for _, value := range values {
		if p.facts[value.Node()].opaque {
			return false
		}
		sharings |= p.facts[value.Node()].sharings
		choice = max(choice, p.facts[value.Node()].choice)
	}
	for ; sharings != 0 && !p.Exhausted(); sharings &= sharings - 1 {
		still, hidden := p.resharing(bits.TrailingZeros64(sharings)).remove(values)
		if hidden {
			return p.sweep(p.sweeper, still) || p.prove(still, splits)
		}
	}
	if rest := p.dropFlipped(values); len(rest) < len(values) {
		return p.sweep(p.sweeper, rest) || p.prove(rest, splits)
	}
	if splits == 0 || choice == 0 || p.Exhausted() {
		return false
	}
	// Under any public values, the observation is one of its two cofactors.
	selector := p.graph.Nodes[choice].A
	if p.facts[selector.Node()].private {
		selector = p.graph.Nodes[choice].B
	}
	return p.proveWhere(selector, values, splits-1) && p.proveWhere(selector.Not(), values, splits-1)
}

// proveWhere proves the values that are left where a public literal holds.
func (p *Prover) proveWhere(holds logic.Lit, values []logic.Lit, splits int) bool {
	if p.cofactors[holds] == nil {
		p.work += len(p.graph.Nodes) - holds.Node()
		p.cofactors[holds] = logic.NewCutter(p.graph, p.graph, func(node int, n logic.Node) (logic.Lit, bool) {
			if node == holds.Node() {
				return logic.Constant(!holds.Negated()), true
			}
			return logic.Of(node), node < holds.Node() || !n.IsGate()
		})
	}
	values = p.cofactors[holds].CopyAll(values)
	p.extend()
	return p.sweep(p.sweeper, values) || p.prove(values, splits)
}

func (p *Prover) sweep(s *rewrite.Sweeper, values []logic.Lit) bool {
	outcome := s.Probe(values, sweepLimit)
	p.work += len(values) + s.Work()
	return outcome == rewrite.Hidden
}

// draw gives each variable 64 fixed random values.
func draw(variable int) uint64 { return rand.NewPCG(uint64(variable), 0).Uint64() }

// extend takes in the nodes that the graph has gained.
func (p *Prover) extend() {
	p.index.Extend()
	p.sample = p.graph.EvalRest(p.sample, draw)
	p.facts = slices.Grow(p.facts, len(p.graph.Nodes)-len(p.facts))
	for node := len(p.facts); node < len(p.graph.Nodes); node++ {
		p.work++
		if p.graph.Nodes[node].IsGate() {
			p.facts = append(p.facts, p.gateFacts(node))
		} else {
			p.facts = append(p.facts, p.variableFacts(node))
		}
	}
}

func (p *Prover) variable(node int) *inputs.Variable {
	return &p.space.Variables[p.graph.Nodes[node].Variable()]
}

func (p *Prover) variableFacts(node int) facts {
	v := p.variable(node)
	f := facts{private: v.Class != inputs.Public && (v.Class != inputs.State || v.Shares != 0 || v.Randomised)}
	switch {
	case v.Class == inputs.Random:
		f.newest = int32(node)
		f.padded = true
	case p.isPadShare(v):
		f.sharings = 1 << v.Sharing
	case v.Class != inputs.Share:
		f.opaque = f.private
	}
	return f
}

// isPadShare reports whether a variable is a uniform bit of one of the sharings that are tried.
func (p *Prover) isPadShare(v *inputs.Variable) bool {
	return v.Class == inputs.Share && v.Sharing < maxSharings && !p.space.Sharings[v.Sharing].Uneven()
}

func (p *Prover) gateFacts(node int) facts {
	n := p.graph.Nodes[node]
	newer, older := &p.facts[n.A.Node()], &p.facts[n.B.Node()]
	if p.isOlder(newer.newest, older.newest) {
		newer, older = older, newer
	}
	f := facts{
		private:  newer.private || older.private,
		opaque:   newer.opaque || older.opaque,
		sharings: newer.sharings | older.sharings,
		choice:   max(newer.choice, older.choice),
		newest:   newer.newest,
		padded:   n.Kind == logic.Xor && newer.padded && newer.newest != older.newest,
	}
	if n.Kind == logic.And && newer.private != older.private {
		f.choice = int32(node)
	}
	return f
}

// isOlder orders the nodes of random bits by their cycles. 0 stands for none, and comes first.
func (p *Prover) isOlder(a, b int32) bool {
	if a == 0 || b == 0 || p.variable(int(a)).Cycle == p.variable(int(b)).Cycle {
		return a < b
	}
	return p.variable(int(a)).Cycle < p.variable(int(b)).Cycle
}
