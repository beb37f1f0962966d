package reshare

import (
	"slices"

	"masklint/engine/logic"
)

// knownProduct returns a & b if that is plainly 0 or one of the two nodes. It is 0 for the two ways
// to a carry, and for the two sides of a multiplexer.
func knownProduct(g *logic.Graph, a, b int) (node int, known bool) {
	for _, pair := range [][2]int{{a, b}, {b, a}} {
		given := conjuncts(g, pair[0])
		isFalse := func(l logic.Lit) bool { return implies(g, given, l.Not()) }
		if slices.ContainsFunc(conjuncts(g, pair[1]), isFalse) {
			return logic.False.Node(), true
		}
		if implies(g, given, logic.Of(pair[1])) {
			return pair[0], true
		}
	}
	return 0, false
}

// conjuncts returns literals that hold where a node does.
func conjuncts(g *logic.Graph, node int) []logic.Lit {
	if n := g.Nodes[node]; n.Kind == logic.And {
		return []logic.Lit{logic.Of(node), n.A, n.B}
	}
	return []logic.Lit{logic.Of(node)}
}

// implies reports whether a literal is one of the given ones, or an XOR that they make true.
func implies(g *logic.Graph, given []logic.Lit, l logic.Lit) bool {
	holds := func(l logic.Lit) bool { return slices.Contains(given, l) }
	n := g.Nodes[l.Node()]
	if n.Kind != logic.Xor {
		return holds(l)
	}
	b := n.B.NotIf(l.Negated())
	return holds(l) || holds(n.A) && holds(b.Not()) || holds(n.A.Not()) && holds(b)
}
