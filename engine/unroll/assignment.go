package unroll

import (
	"masklint/engine/logic"
	"masklint/engine/netlist"
)

// Assignment is one run of an unrolling: a value for each of its variables.
type Assignment struct {
	u    *Unroller
	ones map[int]bool
	// gates holds the value of each node that has been worked out.
	gates map[int]bool
}

// Assign returns the run in which some variables are 1, and all others 0.
func (u *Unroller) Assign(ones map[int]bool) *Assignment {
	return &Assignment{u: u, ones: ones, gates: map[int]bool{}}
}

// Input returns what a constant or an input carries in a cycle.
func (a *Assignment) Input(id netlist.ID, cycle int) bool {
	if id <= netlist.One {
		return id == netlist.One
	}
	return a.value(a.u.input(id, cycle))
}

func (a *Assignment) value(l logic.Lit) bool {
	if l.IsConstant() {
		return l == logic.True
	}
	node := a.u.Graph.Nodes[l.Node()]
	if !node.IsGate() {
		return a.ones[node.Variable()] != l.Negated()
	}
	value, known := a.gates[l.Node()]
	if !known {
		if node.Kind == logic.Xor {
			value = a.value(node.A) != a.value(node.B)
		} else {
			value = a.value(node.A) && a.value(node.B)
		}
		a.gates[l.Node()] = value
	}
	return value != l.Negated()
}

// InputValue returns what a constant or an input carries in a cycle, given the variables that are 1.
func (u *Unroller) InputValue(id netlist.ID, cycle int, ones map[int]bool) bool {
	return u.Assign(ones).Input(id, cycle)
}
