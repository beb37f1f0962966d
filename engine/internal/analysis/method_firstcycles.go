package analysis

import (
	"context"

	"masklint/engine/internal/frame"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// searchCycles is how long after its pipeline has filled a wire with feedback is searched for leaks.
const searchCycles = 8

var firstCycles = &method{
	name: "first-cycles",
	argument: `The cycles after the pipelines have filled, in the run from power-up with all its public inputs at once,
belong to the steady state. A leak there is one of the design. Nothing is proved.`,
	applies: func(a *analysis) bool { return a.Runs.AreSteady() && !a.Runs.Assume() && a.unsearched() != nil },
	steps:   func(a *analysis) int { return a.Effort.Survey(searchCycles * len(a.unsearched())) },
	run:     searchFirstCycles,
}

func (a *analysis) unsearched() []netlist.ID {
	return a.wiresWhere(func(id netlist.ID) bool { return a.awaitsRun(id) && (a.searched == nil || !a.searched[id]) })
}

func searchFirstCycles(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	probes := probesOver(a.unsearched(), func(id netlist.ID) cycleRange { return a.onceFilled(id, searchCycles) })
	return noProofs, a.examine(ctx, a.Runs.Unroll(unroll.PowerUp), probes, verdict.Leak, steps)
}

// onceFilled returns some cycles from the first in which a wire is as in the steady state.
func (a *analysis) onceFilled(id netlist.ID, cycles int) cycleRange {
	filled := int(a.Runs.Filled()[id])
	return cycleRange{first: filled + 1, last: filled + cycles}
}
