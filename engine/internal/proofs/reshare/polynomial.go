package reshare

import (
	"cmp"
	"slices"

	"masklint/engine/internal/nodequeue"
	"masklint/engine/logic"
)

// polynomial is a weighted sum of nodes modulo a power of two, which is rewritten from the last node
// down to the variables, by a & b = ab and a ^ b = a + b - 2ab. In an adder each product ab cancels
// against the carry. Only the moving nodes are opened: the others make up the coefficients, and
// terms without a moving node are dropped.
type polynomial struct {
	graph  *logic.Graph
	moving []bool
	mask   uint64
	// terms holds the terms by the last of their nodes, and pending those nodes.
	terms     map[int][]term
	pending   nodequeue.Queue
	monomials map[extension]monomial
	work      int
}

// monomial names a product of nodes that do not move.
type monomial int32

const one monomial = 0

type extension struct {
	monomial monomial
	node     int
}

// term is a weight times a monomial times a node, and times an earlier node unless other is 0.
type term struct {
	other    int
	monomial monomial
	weight   uint64
}

// coefficient is the terms of one node that have no other, in the order of their monomials.
type coefficient []term

// termSteps is the work of handling one term.
const termSteps = 2

func newPolynomial(g *logic.Graph, moving []bool, bits int) *polynomial {
	return &polynomial{
		graph:     g,
		moving:    moving,
		mask:      1<<bits - 1,
		terms:     map[int][]term{},
		monomials: map[extension]monomial{},
	}
}

// add adds a term of two nodes, of which one may be 0.
func (p *polynomial) add(a, b int, m monomial, weight uint64) {
	if weight&p.mask == 0 || !p.moving[a] && !p.moving[b] {
		return
	}
	p.work += termSteps
	last := max(a, b)
	if p.terms[last] == nil {
		p.pending.Push(0, last)
	}
	p.terms[last] = append(p.terms[last], term{other: min(a, b), monomial: m, weight: weight})
}

// signed returns the weight of a literal's node, given that of the literal: !a is 1 - a.
func signed(l logic.Lit, weight uint64) uint64 {
	if l.Negated() {
		return -weight
	}
	return weight
}

func (p *polynomial) addLiteral(l logic.Lit, m monomial, weight uint64) {
	p.add(l.Node(), 0, m, signed(l, weight))
}

// take removes a node's terms, and returns those that do not cancel.
func (p *polynomial) take(node int) []term {
	terms := p.terms[node]
	delete(p.terms, node)
	slices.SortFunc(terms, func(a, b term) int { return cmp.Or(a.other-b.other, int(a.monomial-b.monomial)) })
	merged := terms[:0]
	for _, t := range terms {
		t.weight &= p.mask
		if last := len(merged) - 1; last >= 0 && merged[last].other == t.other && merged[last].monomial == t.monomial {
			merged[last].weight = (merged[last].weight + t.weight) & p.mask
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.weight == 0 })
}

// shifted returns some terms times a power of two, without those that vanish.
func shifted(terms []term, bits int, mask uint64) (result []term) {
	for _, t := range terms {
		t.weight = t.weight << bits & mask
		if t.weight != 0 {
			result = append(result, t)
		}
	}
	return result
}

// expand returns the coefficient of each moving variable, unless a product of two moving nodes is left.
func (p *polynomial) expand() (coefficients map[int]coefficient, linear bool) {
	coefficients = map[int]coefficient{}
	for len(p.pending) > 0 {
		node := p.pending.Pop()
		terms := p.take(node)
		switch {
		case slices.ContainsFunc(terms, func(t term) bool { return t.other != 0 }):
			if !p.resolve(node, terms) {
				return nil, false
			}
		case p.graph.Nodes[node].IsGate():
			p.open(p.graph.Nodes[node], terms)
		case len(terms) > 0:
			coefficients[p.graph.Nodes[node].Variable()] = terms
		}
	}
	return coefficients, true
}

// resolve puts back a node's terms without their products, which nothing can cancel any more.
func (p *polynomial) resolve(node int, terms []term) bool {
	for _, t := range terms {
		product, known := node, true
		if t.other != 0 {
			product, known = knownProduct(p.graph, node, t.other)
		}
		switch {
		case known:
			p.add(product, 0, t.monomial, t.weight)
		case !p.moving[node]:
			p.add(t.other, 0, p.times(t.monomial, node), t.weight)
		case !p.moving[t.other]:
			p.add(node, 0, p.times(t.monomial, t.other), t.weight)
		default:
			return false
		}
	}
	return true
}

func (p *polynomial) times(m monomial, node int) monomial {
	key := extension{monomial: m, node: node}
	if p.monomials[key] == one {
		p.monomials[key] = monomial(len(p.monomials) + 1)
	}
	return p.monomials[key]
}

// open puts a gate's operands in its place.
func (p *polynomial) open(n logic.Node, terms []term) {
	a, b := n.A.Node(), n.B.Node()
	for _, t := range terms {
		if n.Kind == logic.Xor {
			p.add(a, 0, t.monomial, t.weight)
			p.add(b, 0, t.monomial, t.weight)
			p.add(a, b, t.monomial, -(2 * t.weight))
			continue
		}
		p.add(a, b, t.monomial, signed(n.A, signed(n.B, t.weight)))
		if n.A.Negated() {
			p.addLiteral(n.B, t.monomial, t.weight)
		}
		if n.B.Negated() {
			p.addLiteral(n.A, t.monomial, t.weight)
		}
	}
}
