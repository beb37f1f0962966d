// Package wordpad removes what a bounded random word hides, as r does x in (x + r) mod q.
//
// The rule: let some registers W(x, r) have one distribution over r for every x. Where r is read only
// through them, W(0, r) can take their place, and x is no longer read through them.
package wordpad

import (
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

// Rewriter rewrites observations of an unrolling, in a graph of its own over the same variables.
type Rewriter struct {
	Graph *logic.Graph
	// Work counts the steps so far.
	Work int

	space *inputs.Space
	// pads have the newest words first.
	pads []*pad
	// proofs remembers the answers by their query, since each cycle has the same.
	proofs map[xxh3.Uint128]bool
}

// pad is some registers that may be a word's sum with something else.
type pad struct {
	word      int32
	registers []logic.Lit
	// paths remembers pathsTo.
	paths map[int]path
	// replacer is nil unless the rule was tried and holds.
	tried    bool
	replacer *logic.Copier
}

// path is the set of ways in which a node reads a pad's word.
type path uint8

const (
	throughRegisters path = 1 << iota
	pastRegisters
)

// New returns a rewriter for the words that an unrolling has drawn, or nil if there are none. It may unroll more.
func New(u *unroll.Unroller) *Rewriter {
	r := &Rewriter{space: u.Space, proofs: map[xxh3.Uint128]bool{}}
	spent := slices.ContainsFunc(u.Space.Variables, func(v inputs.Variable) bool { return v.Randomised })
	readers := map[netlist.ID][]reader{}
	for index, word := range slices.Backward(u.Space.Sharings) {
		first := u.Space.Variables[word.First]
		// Unknown state may be correlated with a word from before cycle 0.
		if !word.Bounded() || spent && first.Cycle < 0 || !u.Start.IsSteady() && int(first.Cycle) < u.Earliest() {
			continue
		}
		if _, known := readers[first.Wire]; !known {
			readers[first.Wire] = firstRegisters(u.Netlist, u.Space.Variables[word.First:word.First+word.Width])
		}
		var values []logic.Lit
		for _, register := range readers[first.Wire] {
			values = append(values, u.At(register.wire, int(first.Cycle)+register.delay))
		}
		if !u.Exhausted() {
			r.addPads(u.Graph, int32(index), values)
		}
	}
	if r.pads == nil {
		return nil
	}
	drawn := func(p *pad) int { return int(u.Space.Variables[u.Space.Sharings[p.word].First].Cycle) }
	slices.SortStableFunc(r.pads, func(a, b *pad) int { return drawn(b) - drawn(a) })
	r.Graph = u.Graph.Clone()
	return r
}

// reader is a register that takes a function of a word, some cycles after it was drawn.
type reader struct {
	wire  netlist.ID
	delay int
}

// firstRegisters follows a word's bits through registers that only delay them, and then through logic.
func firstRegisters(n *netlist.Netlist, bits []inputs.Variable) (registers []reader) {
	fanout := n.Fanout()
	seen := map[netlist.ID]bool{}
	var follow func(id netlist.ID, delay int, plain bool)
	follow = func(id netlist.ID, delay int, plain bool) {
		for _, next := range fanout.Of(id) {
			if seen[next] {
				continue
			}
			seen[next] = true
			switch {
			case n.Gates[next].Op != netlist.Reg:
				follow(next, delay, false)
			case plain:
				follow(next, delay+1, true)
			default:
				registers = append(registers, reader{wire: next, delay: delay + 1})
			}
		}
	}
	for _, bit := range bits {
		follow(bit.Wire, 0, true)
	}
	return registers
}

// addPads groups the values by their variables. Each bit of a sum modulo q reads every bit of its terms.
func (r *Rewriter) addPads(g *logic.Graph, word int32, values []logic.Lit) {
	bySupport := map[string]*pad{}
	for _, value := range values {
		cone, _, support := logic.Extract(g, []logic.Lit{value})
		r.Work += len(cone.Nodes)
		slices.Sort(support)
		key := fmt.Sprint(support)
		if bySupport[key] == nil {
			bySupport[key] = &pad{word: word, paths: map[int]path{}}
			r.pads = append(r.pads, bySupport[key])
		}
		if p := bySupport[key]; g.Nodes[value.Node()].IsGate() && !p.has(value.Node()) {
			p.registers = append(p.registers, logic.Of(value.Node()))
		}
	}
}

func (p *pad) has(node int) bool { return slices.Contains(p.registers, logic.Of(node)) }

// Rewrite returns values with the same joint distribution, and whether a word has hidden anything.
func (r *Rewriter) Rewrite(values []logic.Lit) (_ []logic.Lit, changed bool) {
	for _, p := range r.pads {
		var paths path
		for _, value := range values {
			paths |= r.pathsTo(p, value.Node())
		}
		r.Work += len(values)
		if paths != throughRegisters {
			continue
		}
		if !p.tried {
			p.tried = true
			p.replacer = r.replacer(p)
		}
		if p.replacer != nil {
			values = p.replacer.CopyAll(values)
			changed = true
		}
	}
	return values, changed
}

func (r *Rewriter) pathsTo(p *pad, node int) path {
	paths, known := p.paths[node]
	if known {
		return paths
	}
	r.Work++
	switch n := r.Graph.Nodes[node]; {
	case p.has(node):
		paths = throughRegisters
	case n.IsGate():
		paths = r.pathsTo(p, n.A.Node()) | r.pathsTo(p, n.B.Node())
	case n.Kind == logic.Var && r.isOf(n.Variable(), p.word):
		paths = pastRegisters
	}
	p.paths[node] = paths
	return paths
}

func (r *Rewriter) isOf(variable int, sharing int32) bool {
	v := &r.space.Variables[variable]
	return v.Class == inputs.Share && v.Sharing == sharing
}

// replacer returns what puts W(0, r) for a pad's registers, if the rule holds for them. It first takes the
// logic that does not read the word for x, and then, since x may have to be in range, the inputs below it.
func (r *Rewriter) replacer(p *pad) *logic.Copier {
	g := r.Graph
	for _, isOperand := range []func(node int) bool{
		func(node int) bool { return r.pathsTo(p, node) == 0 },
		func(node int) bool { return r.pathsTo(p, node) == 0 && !g.Nodes[node].IsGate() },
	} {
		if !r.hides(p, isOperand) {
			continue
		}
		zeroed := logic.NewCutter(g, g, func(node int, n logic.Node) (logic.Lit, bool) {
			if isOperand(node) {
				return logic.False, true
			}
			return logic.Of(node), !n.IsGate()
		})
		return logic.NewCutter(g, g, func(node int, _ logic.Node) (logic.Lit, bool) {
			if p.has(node) {
				return zeroed.Copy(logic.Of(node)), true
			}
			return logic.Of(node), r.pathsTo(p, node) == 0
		})
	}
	return nil
}
