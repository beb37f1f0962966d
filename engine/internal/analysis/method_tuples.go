package analysis

import (
	"context"

	"masklint/engine/internal/frame"
	"masklint/engine/internal/tuplesearch"
)

var tupleWindow = &method{
	name: "tuple-window",
	argument: `Every tuple of probes in the cycles that were asked about is decided, in families where one proof serves
many. In the steady state without feedback, probes further apart than the deepest pipeline share no fresh mask, so a
window of cycles holds all tuples.`,
	applies: func(a *analysis) bool { return a.pass.WantsProof() },
	steps:   tupleSteps,
	run:     searchTupleWindow,
}

const tupleSequencesArgument = `As for single probes, a few runs stand for all sequences of the public inputs. Each has
the probes of a tuple in cycles of their own. A failure counts only if a run from power-up shows it.`

// leadingTupleSequences goes before the window where that could not hold all tuples.
var leadingTupleSequences = &method{
	name:     "tuple-sequences",
	argument: tupleSequencesArgument,
	applies:  func(a *analysis) bool { return a.pass.SequencesLead() },
	steps:    tupleSteps,
	run:      followTupleSequences,
}

var tupleSequences = &method{
	name:     "tuple-sequences",
	argument: tupleSequencesArgument,
	applies:  func(a *analysis) bool { return a.pass.WantsProof() && a.pass.SequencesFollow() },
	steps:    tupleSteps,
	run:      followTupleSequences,
}

func tupleSteps(*analysis) int { return tuplesearch.Steps }

// None of these looks for a period, so each keeps the asked bound.

func searchTupleWindow(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	return a.Runs.Asked(), a.pass.SearchWindow(ctx, steps)
}

func followTupleSequences(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	return a.Runs.Followed(), a.pass.FollowSequences(ctx, steps)
}

var pairTest = &method{
	name:     "pair-test",
	argument: testArgument,
	// A higher level of effort would draw the same runs again.
	applies: func(a *analysis) bool { return a.Effort.Times == 1 && a.pass.WantsTest() },
	run: func(ctx context.Context, a *analysis, _ int) (frame.Scope, error) {
		return noProofs, a.pass.TestPairs(ctx)
	},
}

var tuplesAfterReset = &method{
	name:     "tuples-after-reset",
	argument: afterResetArgument,
	applies:  func(a *analysis) bool { return a.question.Order > 1 },
	steps:    func(*analysis) int { return tuplesearch.StartupSteps },
	run: func(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
		return noProofs, tuplesearch.Startup(ctx, a.Frame, a.question.Order, a.result, steps)
	},
}
