// Package bdd has reduced ordered decision diagrams with exact integer leaves, under a budget of
// steps. Variable 0 is at the top.
package bdd

import (
	"math"
	"math/big"

	"masklint/engine/logic"
)

// Ref is a diagram.
type Ref int32

// The Boolean leaves.
const (
	Zero Ref = 0
	One  Ref = 1
)

const leafLevel = math.MaxInt32

// A leaf keeps the index of its value in low.
type node struct {
	level     int32
	low, high Ref
}

type operation int32

const (
	opAnd operation = iota + 1
	opXor
	opMean
	opDiffer
)

type cached struct {
	op           operation
	a, b, result Ref
}

// Manager owns diagrams. Once it is exhausted, every result is meaningless.
type Manager struct {
	nodes  []node
	unique []Ref
	cache  []cached
	values []*big.Int
	leaves map[string]Ref
	steps  int
}

// New returns a manager that may take that many steps.
func New(steps int) *Manager {
	m := &Manager{unique: make([]Ref, 256), cache: make([]cached, 128), leaves: map[string]Ref{}, steps: steps}
	m.leaf(big.NewInt(0))
	m.leaf(big.NewInt(1))
	return m
}

// Exhausted reports whether the budget ran out.
func (m *Manager) Exhausted() bool { return m.steps < 0 }

// Grant replaces the budget. Diagrams finished before it ran out stay valid.
func (m *Manager) Grant(steps int) { m.steps = steps }

func mix(a, b, c int32) uint64 {
	h := (uint64(uint32(b))<<32 | uint64(uint32(c)) + uint64(uint32(a))*0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
	return h>>32 ^ h>>17
}

func (m *Manager) leaf(value *big.Int) Ref {
	key := string(value.Bytes())
	ref, ok := m.leaves[key]
	if !ok {
		m.steps -= 8
		ref = Ref(len(m.nodes))
		m.nodes = append(m.nodes, node{leafLevel, Ref(len(m.values)), 0})
		m.values, m.leaves[key] = append(m.values, value), ref
	}
	return ref
}

func (m *Manager) slot(n node) *Ref {
	for i := mix(n.level, int32(n.low), int32(n.high)); ; i++ {
		if slot := &m.unique[i&uint64(len(m.unique)-1)]; *slot == 0 || m.nodes[*slot] == n {
			return slot
		}
	}
}

func (m *Manager) branch(level int32, low, high Ref) Ref {
	if low == high {
		return low
	}
	if 2*len(m.nodes) > len(m.unique) {
		m.unique = make([]Ref, 4*len(m.unique))
		m.cache = make([]cached, len(m.unique)/2)
		for i, n := range m.nodes {
			if n.level != leafLevel {
				*m.slot(n) = Ref(i)
			}
		}
	}
	n := node{level, low, high}
	slot := m.slot(n)
	if *slot == 0 {
		*slot = Ref(len(m.nodes))
		m.nodes = append(m.nodes, n)
	}
	return *slot
}

// Var returns the diagram of a variable.
func (m *Manager) Var(level int) Ref { return m.branch(int32(level), Zero, One) }

// And returns a & b.
func (m *Manager) And(a, b Ref) Ref { return m.apply(opAnd, a, b) }

// Xor returns a ^ b.
func (m *Manager) Xor(a, b Ref) Ref { return m.apply(opXor, a, b) }

// Differ returns the Boolean diagram that says where two diagrams have different values.
func (m *Manager) Differ(a, b Ref) Ref { return m.apply(opDiffer, a, b) }

// shortcut answers without descending where it can. It is given a <= b.
func (m *Manager) shortcut(op operation, a, b Ref) (Ref, bool) {
	switch {
	case a == b && (op == opAnd || op == opMean), op == opAnd && a == One, op == opXor && a == Zero:
		return b, true
	case a == b, op == opAnd && a == Zero:
		return Zero, true
	case m.nodes[a].level != leafLevel || m.nodes[b].level != leafLevel:
		return Zero, false
	case op == opMean:
		sum := new(big.Int).Add(m.Value(a), m.Value(b))
		return m.leaf(sum.Rsh(sum, 1)), true
	}
	return One, true
}

func (m *Manager) apply(op operation, a, b Ref) Ref {
	a, b = min(a, b), max(a, b)
	if result, ok := m.shortcut(op, a, b); ok {
		return result
	}
	hash := mix(int32(op), int32(a), int32(b))
	if c := &m.cache[hash&uint64(len(m.cache)-1)]; c.op == op && c.a == a && c.b == b {
		return c.result
	}
	if m.steps--; m.steps < 0 {
		return Zero
	}
	x, y := m.nodes[a], m.nodes[b]
	level := min(x.level, y.level)
	if x.level != level {
		x.low, x.high = a, a
	}
	if y.level != level {
		y.low, y.high = b, b
	}
	result := m.branch(level, m.apply(op, x.low, y.low), m.apply(op, x.high, y.high))
	if m.steps >= 0 {
		m.cache[hash&uint64(len(m.cache)-1)] = cached{op, a, b, result}
	}
	return result
}

// Value returns the number at a leaf.
func (m *Manager) Value(leaf Ref) *big.Int { return m.values[m.nodes[leaf].low] }

// Build returns the diagrams of roots, with each variable at the level of its number.
func (m *Manager) Build(g *logic.Graph, roots ...logic.Lit) []Ref {
	built := make([]Ref, len(g.Nodes)) // diagram+1
	built[0] = Zero + 1
	var of func(logic.Lit) Ref
	of = func(l logic.Lit) Ref {
		if built[l.Node()] == 0 && !m.Exhausted() {
			switch n := g.Nodes[l.Node()]; n.Kind {
			case logic.Var:
				built[l.Node()] = m.Var(n.Variable()) + 1
			case logic.Xor:
				built[l.Node()] = m.Xor(of(n.A), of(n.B)) + 1
			default:
				built[l.Node()] = m.And(of(n.A), of(n.B)) + 1
			}
		}
		return m.Xor(max(built[l.Node()]-1, Zero), Ref(l&1))
	}
	refs := make([]Ref, len(roots))
	for i, root := range roots {
		refs[i] = of(root)
	}
	return refs
}

// Treatment is what Count does with a variable.
type Treatment uint8

// The treatments.
const (
	Keep Treatment = iota
	SetZero
	SetOne
	Sum
)

// Count sets some variables of f, and sums it over others.
func (m *Manager) Count(f Ref, treatments []Treatment) Ref {
	// Leaves are scaled first, so that each sum is an exact mean and a skipped level needs no care.
	var scale uint
	for _, treatment := range treatments {
		if treatment == Sum {
			scale++
		}
	}
	results := map[Ref]Ref{}
	var walk func(Ref) Ref
	walk = func(f Ref) Ref {
		result, ok := results[f]
		if ok || m.Exhausted() {
			return result
		}
		m.steps--
		switch n := m.nodes[f]; {
		case n.level == leafLevel:
			result = m.leaf(new(big.Int).Lsh(m.Value(f), scale))
		case treatments[n.level] == SetZero:
			result = walk(n.low)
		case treatments[n.level] == SetOne:
			result = walk(n.high)
		case treatments[n.level] == Sum:
			result = m.apply(opMean, walk(n.low), walk(n.high))
		default:
			result = m.branch(n.level, walk(n.low), walk(n.high))
		}
		results[f] = result
		return result
	}
	return walk(f)
}

// Model returns an assignment of that many variables, mostly false, under which f is not Zero.
func (m *Manager) Model(f Ref, variables int) []bool {
	model := make([]bool, variables)
	for n := m.nodes[f]; n.level != leafLevel; n = m.nodes[f] {
		if f = n.low; f == Zero {
			f, model[n.level] = n.high, true
		}
	}
	return model
}

// Support reports which of that many variables f depends on.
func (m *Manager) Support(f Ref, variables int) []bool {
	support, seen := make([]bool, variables), map[Ref]bool{}
	var walk func(Ref)
	walk = func(f Ref) {
		if n := m.nodes[f]; n.level != leafLevel && !seen[f] {
			seen[f], support[n.level] = true, true
			walk(n.low)
			walk(n.high)
		}
	}
	walk(f)
	return support
}
