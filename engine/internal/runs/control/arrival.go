package control

import (
	"context"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Arrivals gives some wires the first cycle of a run from reset in which every share index can be at them.
// It ends some cycles after the first of them has been reached, and leaves out those that were not by then.
func Arrivals(
	ctx context.Context, n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, wires []netlist.ID, further int,
) (arrivals map[netlist.ID]int, end int) {
	e := newExercise(n, spec, l)
	e.runReset()
	arrivals = map[netlist.ID]int{}
	end = spec.Cycles
	for ; e.Cycle < end && ctx.Err() == nil; e.clock() {
		e.step()
		for _, id := range wires {
			if _, known := arrivals[id]; !known && l.IsBoth(e.carried[id]) {
				arrivals[id] = e.Cycle
				end = min(end, e.Cycle+1+further)
			}
		}
	}
	return arrivals, end
}
