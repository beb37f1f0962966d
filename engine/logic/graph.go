// Package logic holds Boolean functions as graphs of XOR and AND nodes. Equal nodes are shared and
// constants folded, so a graph keeps a circuit's functions but not its structure.
package logic

import "masklint/engine/netlist"

// Lit is a node, or its negation: twice the index of the node, plus one if it is negated.
type Lit uint32

// The constants are node 0.
const (
	False Lit = 0
	True  Lit = 1
)

// Of returns the literal that is node itself.
func Of(node int) Lit { return Lit(node) << 1 }

// Constant returns True or False.
func Constant(value bool) Lit { return False.NotIf(value) }

// Node is the index of the literal's node.
func (l Lit) Node() int { return int(l >> 1) }

// Negated reports whether the literal is the negation of its node.
func (l Lit) Negated() bool { return l&1 != 0 }

// Not negates.
func (l Lit) Not() Lit { return l ^ 1 }

// NotIf negates if told to.
func (l Lit) NotIf(negate bool) Lit {
	if negate {
		return l ^ 1
	}
	return l
}

// IsConstant reports whether the literal is True or False.
func (l Lit) IsConstant() bool { return l <= True }

// Kind is the function of a node.
type Kind uint32

// The kinds of node.
const (
	Const Kind = iota
	Var
	Xor
	And
)

// Node is a constant, a variable or a gate. A gate's operands come before it, and an XOR's are never negated.
type Node struct {
	Kind Kind
	A, B Lit
}

// Variable is the number of a Var node.
func (n Node) Variable() int { return int(n.A) }

// IsGate reports whether the node has operands.
func (n Node) IsGate() bool { return n.Kind >= Xor }

// Graph is a growing set of nodes. Reading it from several goroutines is safe while nothing is added.
type Graph struct {
	Nodes []Node
	table []uint32 // open addressing over Nodes; 0 is empty
}

// The table is a power of two in size, and about half full at most.
const (
	firstTableSize = 64
	tableGrowth    = 4
)

// New returns a graph that holds only the constants.
func New() *Graph {
	return &Graph{Nodes: make([]Node, 1, firstTableSize/2), table: make([]uint32, firstTableSize)}
}

// slot returns the place in the table where a node is, or belongs. It hashes by multiplying the node's
// fields, packed into one word, and folds the high bits into the low ones that index the table.
func (g *Graph) slot(n Node) *uint32 {
	const goldenRatio = 0x9e3779b97f4a7c15
	hash := ((uint64(n.A)<<32 | uint64(n.B)) ^ uint64(n.Kind)<<30) * goldenRatio
	for i := hash>>32 ^ hash>>13; ; i++ {
		if slot := &g.table[i&uint64(len(g.table)-1)]; *slot == 0 || g.Nodes[*slot] == n {
			return slot
		}
	}
}

// intern returns the one node that equals n.
func (g *Graph) intern(n Node) Lit {
	if 2*len(g.Nodes) > len(g.table) {
		g.table = make([]uint32, tableGrowth*len(g.table))
		for i := 1; i < len(g.Nodes); i++ {
			*g.slot(g.Nodes[i]) = uint32(i)
		}
	}
	slot := g.slot(n)
	if *slot == 0 {
		*slot = uint32(len(g.Nodes))
		g.Nodes = append(g.Nodes, n)
	}
	return Of(int(*slot))
}

// Var returns the variable of that number.
func (g *Graph) Var(number int) Lit { return g.intern(Node{Kind: Var, A: Lit(number)}) }

// Xor returns a ^ b.
func (g *Graph) Xor(a, b Lit) Lit {
	// Negations move from the operands to the result.
	negated := (a ^ b) & 1
	a, b = min(a, b)&^1, max(a, b)&^1
	switch a {
	case b:
		return negated
	case False:
		return b | negated
	}
	return g.intern(Node{Kind: Xor, A: a, B: b}) | negated
}

// And returns a & b.
func (g *Graph) And(a, b Lit) Lit {
	a, b = min(a, b), max(a, b)
	switch a {
	case False, b.Not():
		return False
	case True, b:
		return b
	}
	return g.intern(Node{Kind: And, A: a, B: b})
}

// Or returns a | b.
func (g *Graph) Or(a, b Lit) Lit { return g.And(a.Not(), b.Not()).Not() }

// Mux returns s ? b : a.
func (g *Graph) Mux(a, b, s Lit) Lit {
	if a.Node() == b.Node() {
		differ := Constant(a != b)
		return g.Xor(a, g.And(s, differ))
	}
	return g.Xor(g.And(a, s.Not()), g.And(b, s))
}

// Gate returns the function of a combinational netlist gate.
func (g *Graph) Gate(op netlist.Op, a, b, s Lit) Lit {
	switch op {
	case netlist.Not:
		return a.Not()
	case netlist.And, netlist.Nand:
		return g.And(a, b).NotIf(op == netlist.Nand)
	case netlist.Or, netlist.Nor:
		return g.Or(a, b).NotIf(op == netlist.Nor)
	case netlist.Xor, netlist.Xnor:
		return g.Xor(a, b).NotIf(op == netlist.Xnor)
	case netlist.AndNot:
		return g.And(a, b.Not())
	case netlist.OrNot:
		return g.Or(a, b.Not())
	case netlist.Mux:
		return g.Mux(a, b, s)
	}
	return a
}
