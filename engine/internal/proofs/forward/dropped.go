package forward

import (
	"slices"

	"masklint/engine/internal/proofs/summary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// droppedSight tells which probes on an unrolling see a value that its summary has dropped.
type droppedSight struct {
	*unroll.Unroller
	model masking.Model
	// nodes and cones hold the answers so far.
	nodes []bool
	cones map[coneInCycle]bool
}

type coneInCycle struct {
	cone  unroll.Cone
	cycle int
}

func (d *droppedSight) sees(p verdict.Probe) bool {
	return d.seesWithinCycle(p) || d.seesWithinCycle(d.Before(p, d.model))
}

func (d *droppedSight) seesWithinCycle(p verdict.Probe) bool {
	readsDropped := func(id netlist.ID) bool {
		node := d.At(id, p.Cycle).Node()
		d.nodes = summary.ReadsDropped(d.nodes, d.Graph, d.Space)
		return d.nodes[node]
	}
	if d.model&masking.Glitch == 0 {
		return readsDropped(p.Wire)
	}
	key := coneInCycle{cone: d.Cone(p.Wire, p.Cycle), cycle: p.Cycle}
	seen, known := d.cones[key]
	if !known {
		seen = slices.ContainsFunc(d.Members(key.cone), readsDropped)
		d.cones[key] = seen
	}
	return seen || readsDropped(p.Wire)
}
