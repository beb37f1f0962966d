package analysis

import (
	"context"

	"masklint/engine/internal/frame"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

var steadyState = &method{
	name: "steady-state",
	argument: `With full pipelines all cycles are alike, so one probe on each wire stands for all. State that feeds back
is taken as unknown, which can only cost proofs; a leak through it, or under an assumption, is left to a real run.`,
	applies: func(a *analysis) bool { return a.Runs.AreSteady() },
	steps:   func(a *analysis) int { return a.Effort.Survey(len(a.asked)) },
	run:     decideSteadyState,
}

func decideSteadyState(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	a.steady = a.Runs.Unroll(unroll.Steady)
	if err := a.examine(ctx, a.steady, homeProbes(a.steady, a.asked), verdict.Secure, steps); err != nil {
		return noProofs, err
	}
	a.examined = true
	a.publishIfGrown()
	return a.Runs.Asked(), nil
}

func homeProbes(u *unroll.Unroller, wires []netlist.ID) []verdict.Probe {
	probes := make([]verdict.Probe, len(wires))
	for i, id := range wires {
		probes[i] = verdict.Probe{Wire: id, Cycle: u.Home(id)}
	}
	return probes
}

// awaitsRun reports whether a wire is open, and only runs from reset can decide it.
func (a *analysis) awaitsRun(id netlist.ID) bool {
	return a.isOpen(id) && (!a.Runs.AreSteady() || a.Runs.NeedReplay(a.steady, id))
}
