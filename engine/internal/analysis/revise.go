package analysis

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// A revision's surveys get a fixed budget, and more for each wire. Every stage spends all of it on a wire
// that stays open, so the fixed part is less than that of a whole analysis.
const (
	revisionSteps        = 2 << 20
	revisionStepsPerWire = 400
)

// Revise gives the pending wires their verdicts, beside the known ones of the others.
func Revise(ctx context.Context, f frame.Frame, known []verdict.Wire, pending []bool) (*verdict.Result, error) {
	a, result := newAnalysis(f.Taking(frame.BriefStages)), frame.AsInterim(f.Spec, f.Question, *f.Labels.Result())
	wires := a.withLeakingInputs(known, pending)
	a.Effort.SurveySteps = revisionSteps + revisionStepsPerWire*len(wires)
	if err := a.decide(ctx, wires); err != nil {
		return nil, err
	}
	tested, err := a.test(ctx)
	if err != nil {
		return nil, err
	}
	tested.Mark(result)
	for _, id := range a.wiresWhere(a.Labels.Flagged) {
		if pending[id] {
			if a.isUnproved(id) || a.proofsAreFinal(a.scope) {
				a.conclude(result, id)
			}
			continue
		}
		result.Wires[id] = known[id]
		result.Verdict = max(result.Verdict, known[id].Verdict)
		if known[id].Verdict != verdict.Secure && !a.isUnproved(id) {
			// An open input explains an open reader.
			a.worst[id] = &worstAnswer{Answer: decide.Answer{Verdict: verdict.Unknown}}
		}
	}
	result.Origins, err = a.describeOwn(ctx, a.ownOrigins(pending, known))
	return result, err
}

// withLeakingInputs lists the pending wires, and the known leaks that they read within a cycle. Only the
// evidence for those tells whether they explain a reader's leak.
func (a *analysis) withLeakingInputs(known []verdict.Wire, pending []bool) []netlist.ID {
	wires := a.wiresWhere(func(id netlist.ID) bool { return pending[id] && a.Labels.Flagged(id) })
	taken := a.marked(wires)
	for i := 0; i < len(wires); i++ {
		g := &a.Netlist.Gates[wires[i]]
		if g.Op == netlist.Reg && !pending[wires[i]] {
			continue
		}
		for _, in := range g.Inputs() {
			if !taken[in] && !pending[in] && known[in].Verdict == verdict.Leak {
				taken[in] = true
				wires = append(wires, in)
			}
		}
	}
	slices.Sort(wires)
	return wires
}

// ownOrigins returns the origins among some wires, but none behind a known leak that was not found again.
func (a *analysis) ownOrigins(own []bool, known []verdict.Wire) []netlist.ID {
	wasMissed := func(in netlist.ID) bool { return known[in].Verdict == verdict.Leak && !a.leaks(in) }
	return slices.DeleteFunc(a.originWires(), func(id netlist.ID) bool {
		return !own[id] || slices.ContainsFunc(a.Netlist.Gates[id].Inputs(), wasMissed)
	})
}

// describeOwn tells the secrets apart only where a waiver may need that.
func (a *analysis) describeOwn(ctx context.Context, wires []netlist.ID) ([]verdict.Origin, error) {
	origins, err := a.describe(ctx, wires)
	if err != nil || len(a.waived(origins)) == 0 {
		return origins, err
	}
	return a.separateSecrets(ctx, origins)
}
