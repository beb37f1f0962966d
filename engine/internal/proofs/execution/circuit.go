// Package execution proves that one execution of a gadget is PINI or O-PINI.
//
// An execution is what a pipeline does to one set of inputs. Probes are a set P of its wires, and
// the outputs are asked for by a set of share indices.
//
//   - PINI: for each P and B with |P| + |B| ≤ t, there is an A with |A| ≤ |P|, such that the probes and
//     the outputs of B can be simulated from the inputs of A and B.
//   - O-PINI: for each P with |P| ≤ t, there is an A with |A| ≤ |P|, such that for each S ⊇ A with
//     |S| ≤ t, the probes and the outputs of S can be simulated from the inputs of S.
//
// The second is Cassiers and Standaert's notion, with an A that depends on the probes alone. In both,
// one A serves all public values, and the partial executions with which a pipeline starts.
package execution

import (
	"masklint/engine/netlist"
)

// Kind is what a node stands for.
type Kind uint8

// The kinds.
const (
	Gate Kind = iota
	Public
	Share
	Mask
)

// Node is a wire, at the moment at which the execution passes it.
type Node struct {
	Kind Kind
	// Op and In are those of a Gate. A register passes its input on, without the glitches.
	Op netlist.Op
	In [3]int
	// Index is that of a Share.
	Index int
	// Age is the number of steps from here to the outputs.
	Age int
	// Arrival is the number of steps from the pipeline's start for which a Share or a Mask is public.
	Arrival int
}

// Output is a node that carries a share of the result.
type Output struct{ Node, Index int }

// Circuit has the two constants first, and each node after its inputs.
type Circuit struct {
	Nodes   []Node
	Outputs []Output
	// Starts adds the partial executions, which begin at registers with public contents.
	Starts bool
}

// NewCircuit returns one that has only the constants.
func NewCircuit() *Circuit {
	return &Circuit{Nodes: []Node{netlist.Zero: {Op: netlist.Const}, netlist.One: {Op: netlist.Const}}}
}

// Add returns the number of a new node.
func (c *Circuit) Add(n Node) int {
	c.Nodes = append(c.Nodes, n)
	return len(c.Nodes) - 1
}

// whole is a step so late that its execution has nothing of the start.
const whole = 1 << 30

// steps lists those at which the executions that must be proved reach the outputs.
func (c *Circuit) steps() []int {
	steps := []int{whole}
	if !c.Starts {
		return steps
	}
	// From then on, an execution differs from a whole one only in that some shares are public.
	filled := 0
	for _, n := range c.Nodes {
		switch {
		case n.Kind == Mask:
			filled = max(filled, n.Age+n.Arrival)
		case n.Op == netlist.Reg:
			filled = max(filled, n.Age+1)
		}
	}
	for step := range filled {
		steps = append(steps, step)
	}
	return steps
}

// isPublic reports whether a node is public in the execution that reaches the outputs at a step.
func (n *Node) isPublic(step int) bool {
	switch n.Kind {
	case Gate:
		return n.Op == netlist.Reg && step <= n.Age
	case Share, Mask:
		return step < n.Age+n.Arrival
	}
	return true
}
