package sequences

import (
	"slices"

	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// slice is the logic of shares and masks that some wires read in any cycle, and the public wires at its edge.
type slice struct {
	*Design
	// wires has them all in ascending order, from the constants on, and places is its inverse.
	wires  []netlist.ID
	places []int32
	// registers are those that a share or mask reaches.
	registers []netlist.ID
	// The control's steps tell the values of watched apart, and give those of noted where they follow. Any
	// other value at the edge is a new public variable in each cycle, which only lets the adversary choose more.
	watched, noted, loose []netlist.ID
}

func (d *Design) newSlice(wires []netlist.ID, narrow bool) *slice {
	s := &slice{Design: d, places: make([]int32, len(d.Netlist.Gates))}
	for i, inside := range d.reach(d.withOtherHalves(wires), d.readsAcross) {
		id := netlist.ID(i)
		if !inside && id > netlist.One {
			continue
		}
		s.places[id] = int32(len(s.wires))
		s.wires = append(s.wires, id)
		switch {
		case id <= netlist.One:
		case !d.isPublic(id):
			if d.Netlist.Gates[id].Op == netlist.Reg && !d.IsPublished(id) {
				s.registers = append(s.registers, id)
			}
		case d.steering[id] == inert:
			s.loose = append(s.loose, id)
		case d.steering[id] == undefined || d.steering[id] == gating && narrow:
			s.noted = append(s.noted, id)
		default:
			s.watched = append(s.watched, id)
		}
	}
	return s
}

// withOtherHalves adds the wires on which a transition starts, in a design with both clock edges.
func (d *Design) withOtherHalves(wires []netlist.ID) []netlist.ID {
	all := slices.Clip(wires)
	for _, id := range wires {
		if half, split := d.Netlist.Halves[id]; split {
			all = append(all, half.Other)
		}
	}
	return all
}

// readsAcross returns what a wire reads, in its cycle or the one before.
// Of public wires, only undefined ones are looked into.
func (d *Design) readsAcross(id netlist.ID) []netlist.ID {
	if when, waits := d.waitsFor[id]; waits {
		return []netlist.ID{when}
	}
	if d.steering[id] == undefined {
		isUnnamed := func(in netlist.ID) bool { return d.unnamed[in] }
		return slices.DeleteFunc(slices.Clone(d.Netlist.Gates[id].Inputs()), isUnnamed)
	}
	if d.isPublic(id) || d.IsPublished(id) {
		return nil
	}
	return d.Netlist.Gates[id].Inputs()
}

func (d *Design) reach(from []netlist.ID, next func(netlist.ID) []netlist.ID) []bool {
	reached := make([]bool, len(d.Netlist.Gates))
	for todo := slices.Clone(from); len(todo) > 0; {
		id := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if !reached[id] {
			reached[id] = true
			todo = append(todo, next(id)...)
		}
	}
	return reached
}

// isLeaf reports whether a wire's value is given from outside the logic of its cycle.
func (s *slice) isLeaf(id netlist.ID) bool {
	return s.isPublic(id) || s.IsPublished(id) || s.Netlist.Gates[id].Op <= netlist.Reg
}

// evaluate returns, by place, each wire's function in a cycle with one output of the control. The
// variables are the places of the leaves.
func (s *slice) evaluate(g *logic.Graph, output []masking.Level) []logic.Lit {
	values := make([]logic.Lit, len(s.wires))
	known := make([]masking.Level, len(s.wires))
	for i, id := range slices.Concat(s.watched, s.noted) {
		known[s.places[id]] = output[i]
	}
	for place, id := range s.wires {
		switch gate := &s.Netlist.Gates[id]; {
		case id <= netlist.One:
			values[place] = logic.Constant(id == netlist.One)
		case known[place] != masking.Any:
			values[place] = logic.Constant(known[place] == masking.High)
		case s.isLeaf(id):
			values[place] = g.Var(place)
		default:
			in := &gate.In
			values[place] = g.Gate(gate.Op, values[s.places[in[0]]], values[s.places[in[1]]], values[s.places[in[2]]])
		}
	}
	return values
}
