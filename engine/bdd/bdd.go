// Package bdd has reduced ordered decision diagrams with exact integer leaves, under a budget of
// steps. Variable 0 is at the top.
package bdd

import (
	"math"
	"math/big"
)

// Ref is a diagram.
type Ref int32

// The Boolean leaves.
const (
	Zero Ref = 0
	One  Ref = 1
)

// leafLevel puts the leaves below every variable.
const leafLevel = math.MaxInt32

// leafSteps is the cost of a new leaf, whose value is a big number.
const leafSteps = 8

// The unique table is a power of two in size and about half full at most. The cache is half as large.
const (
	firstTableSize = 256
	tableGrowth    = 4
)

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

// cached is a remembered result of apply.
type cached struct {
	op           operation
	a, b, result Ref
}

// Manager owns diagrams. Once it is exhausted, every result is meaningless.
type Manager struct {
	nodes  []node
	unique []Ref // open addressing over the branches in nodes; Zero is empty
	cache  []cached
	values []*big.Int
	leaves map[string]Ref // by the bytes of their value
	steps  int
}

// New returns a manager that may take that many steps.
func New(steps int) *Manager {
	m := &Manager{
		unique: make([]Ref, firstTableSize),
		cache:  make([]cached, firstTableSize/2),
		leaves: map[string]Ref{},
		steps:  steps,
	}
	m.leaf(big.NewInt(0)) // Zero
	m.leaf(big.NewInt(1)) // One
	return m
}

// Exhausted reports whether the budget ran out.
func (m *Manager) Exhausted() bool { return m.steps < 0 }

// Left is what remains of the budget.
func (m *Manager) Left() int { return m.steps }

// Grant replaces the budget. Diagrams finished before it ran out stay valid.
func (m *Manager) Grant(steps int) { m.steps = steps }

// mix hashes by multiplying with large odd numbers, and folds the high bits into the low ones that index a table.
func mix(a, b, c int32) uint64 {
	const spread, goldenRatio = 0x632be59bd9b4e019, 0x9e3779b97f4a7c15
	packed := uint64(uint32(b))<<32 | uint64(uint32(c))
	hash := (packed + uint64(uint32(a))*spread) * goldenRatio
	return hash>>32 ^ hash>>17
}

// leaf returns the one leaf that has a value.
func (m *Manager) leaf(value *big.Int) Ref {
	key := string(value.Bytes())
	ref, ok := m.leaves[key]
	if !ok {
		m.steps -= leafSteps
		ref = Ref(len(m.nodes))
		m.nodes = append(m.nodes, node{level: leafLevel, low: Ref(len(m.values))})
		m.values = append(m.values, value)
		m.leaves[key] = ref
	}
	return ref
}

// slot returns the place in the unique table where a branch is, or belongs.
func (m *Manager) slot(n node) *Ref {
	for i := mix(n.level, int32(n.low), int32(n.high)); ; i++ {
		if slot := &m.unique[i&uint64(len(m.unique)-1)]; *slot == 0 || m.nodes[*slot] == n {
			return slot
		}
	}
}

// grow enlarges the unique table, and starts a new cache to match.
func (m *Manager) grow() {
	m.unique = make([]Ref, tableGrowth*len(m.unique))
	m.cache = make([]cached, len(m.unique)/2)
	for i, n := range m.nodes {
		if n.level != leafLevel {
			*m.slot(n) = Ref(i)
		}
	}
}

// branch returns the one diagram that is high where a variable is 1, and low where it is 0.
func (m *Manager) branch(level int32, low, high Ref) Ref {
	if low == high {
		return low
	}
	if 2*len(m.nodes) > len(m.unique) {
		m.grow()
	}
	n := node{level: level, low: low, high: high}
	slot := m.slot(n)
	if *slot == Zero {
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
	case a == b && (op == opAnd || op == opMean):
		return a, true
	case a == b: // nothing differs from itself
		return Zero, true
	case op == opAnd && a == One, op == opXor && a == Zero:
		return b, true
	case op == opAnd && a == Zero:
		return Zero, true
	case m.nodes[a].level != leafLevel || m.nodes[b].level != leafLevel:
		return Zero, false
	case op == opMean:
		sum := new(big.Int).Add(m.Value(a), m.Value(b))
		return m.leaf(sum.Rsh(sum, 1)), true
	}
	return One, true // two leaves that differ
}

// apply combines two diagrams, by an operation that is commutative, for one step a pair of nodes.
func (m *Manager) apply(op operation, a, b Ref) Ref {
	a, b = min(a, b), max(a, b)
	if result, ok := m.shortcut(op, a, b); ok {
		return result
	}
	hash := mix(int32(op), int32(a), int32(b))
	if c := &m.cache[hash&uint64(len(m.cache)-1)]; c.op == op && c.a == a && c.b == b {
		return c.result
	}
	m.steps--
	if m.Exhausted() {
		return Zero
	}
	// Split on the upper variable. A diagram that does not test it is the same on both sides.
	x, y := m.nodes[a], m.nodes[b]
	level := min(x.level, y.level)
	if x.level != level {
		x.low, x.high = a, a
	}
	if y.level != level {
		y.low, y.high = b, b
	}
	result := m.branch(level, m.apply(op, x.low, y.low), m.apply(op, x.high, y.high))
	if !m.Exhausted() {
		// The cache may have been replaced meanwhile.
		m.cache[hash&uint64(len(m.cache)-1)] = cached{op: op, a: a, b: b, result: result}
	}
	return result
}

// Value returns the number at a leaf.
func (m *Manager) Value(leaf Ref) *big.Int { return m.values[m.nodes[leaf].low] }
