package bdd

import "math/big"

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
		f = n.low
		if f == Zero {
			f = n.high
			model[n.level] = true
		}
	}
	return model
}

// Support reports which of that many variables f depends on.
func (m *Manager) Support(f Ref, variables int) []bool {
	support := make([]bool, variables)
	seen := map[Ref]bool{}
	var walk func(Ref)
	walk = func(f Ref) {
		if n := m.nodes[f]; n.level != leafLevel && !seen[f] {
			seen[f] = true
			support[n.level] = true
			walk(n.low)
			walk(n.high)
		}
	}
	walk(f)
	return support
}
