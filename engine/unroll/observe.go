package unroll

import (
	"slices"

	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Earlier is the other cycle that a probe sees under a model; the same one if there is none.
func (u *Unroller) Earlier(cycle int, model masking.Model) int {
	if model&masking.Transition == 0 || cycle == u.First() && !u.Start.IsSteady() {
		return cycle
	}
	return cycle - 1
}

// Before is the other moment that a probe sees under a model; the probe itself if there is none. A
// wire that can change at both clock edges goes from each half cycle to the next.
func (u *Unroller) Before(p verdict.Probe, model masking.Model) verdict.Probe {
	before := verdict.Probe{Wire: p.Wire, Cycle: u.Earlier(p.Cycle, model)}
	half, split := u.Netlist.Halves[p.Wire]
	switch {
	case !split || model&masking.Transition == 0:
	case half.Second:
		before = verdict.Probe{Wire: half.Other, Cycle: p.Cycle}
	case before != p:
		before.Wire = half.Other
	}
	return before
}

// Observation is what probes see: distinct values that are not constant, each with a wire that has it.
type Observation struct {
	Values []logic.Lit
	Wires  []verdict.Probe
}

// Select returns the wires of some of the values.
func (o Observation) Select(indices []int) (wires []verdict.Probe) {
	for _, index := range indices {
		wires = append(wires, o.Wires[index])
	}
	return wires
}

// Observe extends probes under a model.
func (u *Unroller) Observe(model masking.Model, probes ...verdict.Probe) Observation {
	var o Observation
	seen := map[int]bool{logic.False.Node(): true}
	for _, probe := range probes {
		for _, at := range slices.Compact([]verdict.Probe{probe, u.Before(probe, model)}) {
			for _, wire := range u.shown(at.Wire, at.Cycle, model) {
				if value := u.At(wire, at.Cycle); !seen[value.Node()] {
					seen[value.Node()] = true
					o.Values = append(o.Values, value)
					o.Wires = append(o.Wires, verdict.Probe{Wire: wire, Cycle: at.Cycle})
				}
			}
		}
	}
	return o
}

// shown returns the wires whose values a probe sees within one cycle.
func (u *Unroller) shown(id netlist.ID, cycle int, model masking.Model) []netlist.ID {
	if model&masking.Glitch != 0 {
		if cone := u.Cone(id, cycle); cone != 0 {
			return u.Members(cone)
		}
	}
	return []netlist.ID{id}
}

// Parts returns the inputs of a gate whose whole observation a probe on the gate has too.
func (u *Unroller) Parts(p verdict.Probe, model masking.Model) []netlist.ID {
	earlier := u.Before(p, model)
	// The inputs of a half have transitions of their own, across a whole cycle.
	if model&masking.Glitch == 0 || earlier.Wire != p.Wire {
		return nil
	}
	before := u.Feeds(p.Wire, earlier.Cycle)
	isNew := func(id netlist.ID) bool { return !slices.Contains(before, id) }
	return slices.DeleteFunc(slices.Clone(u.Feeds(p.Wire, p.Cycle)), isNew)
}

// Widest parts some wires into those whose whole observation in a cycle no other of them has, and the rest.
func (u *Unroller) Widest(wires []netlist.ID, cycle int, model masking.Model) (widest, inner []netlist.ID) {
	isPart := make([]bool, len(u.Netlist.Gates))
	for _, id := range wires {
		for _, part := range u.Parts(verdict.Probe{Wire: id, Cycle: cycle}, model) {
			isPart[part] = true
		}
	}
	for _, id := range wires {
		if isPart[id] {
			inner = append(inner, id)
		} else {
			widest = append(widest, id)
		}
	}
	return widest, inner
}
