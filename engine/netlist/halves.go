package netlist

import "slices"

// Half is one of the two wires that stand for a wire of a design with both clock edges.
//
// A cycle runs from one rising edge to the next, and the inputs hold for all of it. What reads a
// register of the falling edge may change in its middle, so the netlist has it twice: before that
// edge, and after. Such a register is a Reg in the first half, whose input is its own second half.
// In the second half it is an And of what it has just loaded with itself, at which glitches stop.
type Half struct {
	Other  ID
	Second bool
}

// Loaded reports whether a wire is a register of the falling edge, in the half after that edge.
func (n *Netlist) Loaded(id ID) bool {
	half := n.Halves[id]
	return half.Second && n.Gates[half.Other].Op == Reg
}

// Named returns the wire that has another's names in the RTL. Of two halves, that is the second.
func (n *Netlist) Named(id ID) ID {
	if half, split := n.Halves[id]; split && !half.Second {
		return half.Other
	}
	return id
}

// WithFirstHalves returns some named wires, followed by the other half of each that has two.
func (n *Netlist) WithFirstHalves(wires []ID) []ID {
	all := slices.Clip(wires)
	for _, id := range wires {
		if half := n.Halves[id]; half.Second {
			all = append(all, half.Other)
		}
	}
	return all
}

// FirstHalves returns some wires as they are at the start of a cycle.
func (n *Netlist) FirstHalves(wires []ID) []ID {
	first := slices.Clone(wires)
	for i, id := range wires {
		if half := n.Halves[id]; half.Second {
			first[i] = half.Other
		}
	}
	return first
}
