package analysis

import (
	"context"

	"masklint/engine/internal/sampling/trial"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// testPart is test for the question's shard. It says in the result what is left to the others.
//
// Shards that each make some of the runs have the power of all runs only once their counts are added.
// Where there are too many counts for a report, each shard makes all runs for some of the wires instead.
func (a *analysis) testPart(ctx context.Context, result *verdict.Result) (trial.Outcome, error) {
	if a.Question.Shards <= 1 || a.Question.Samples <= 0 {
		return a.test(ctx)
	}
	defer func() { a.resize = nil }()
	// All shards begin with the same few runs, so that they agree on the plain leaks and on where these start.
	a.resize = func(request *trial.Request) { request.Samples = 1 }
	if _, err := a.test(ctx); err != nil {
		return trial.Outcome{}, err
	}
	open := a.wiresWhere(a.isOpen)
	if open == nil {
		return trial.Outcome{}, nil
	}
	result.Part = &verdict.Part{}
	if a.mostProbes() > trial.MostSharedProbes {
		return a.testOwnWires(ctx, open, result)
	}
	return a.testOwnRuns(ctx, result)
}

// mostProbes is about the most that the test can have.
func (a *analysis) mostProbes() (probes int) {
	if a.Start() == unroll.Steady {
		return len(a.wiresWhere(a.isUnproved)) * searchCycles
	}
	for cycle := range a.undecided.Cycles() {
		probes += len(a.undecided.In(cycle))
	}
	return probes
}

func (a *analysis) testOwnRuns(ctx context.Context, result *verdict.Result) (trial.Outcome, error) {
	share := &trial.Share{Index: a.Question.Shard, Count: a.Question.Shards}
	a.resize = func(request *trial.Request) {
		request.Share = share
		record := request.Found
		request.Found = func(leaks []*trial.Leak) {
			share.Spoil()
			record(leaks)
		}
	}
	outcome, err := a.test(ctx)
	result.Part.Tallies = share.Tallies()
	return outcome, err
}

// testOwnWires takes wires that lie side by side, since those have most of their observations in common.
func (a *analysis) testOwnWires(
	ctx context.Context, open []netlist.ID, result *verdict.Result,
) (trial.Outcome, error) {
	for i, id := range open {
		result.Wires[id].Elsewhere = int64(i)*int64(a.Question.Shards)/int64(len(open)) != int64(a.Question.Shard-1)
	}
	a.resize = func(request *trial.Request) {
		needless := request.Needless
		request.Needless = func(id netlist.ID) bool { return needless(id) || result.Wires[id].Elsewhere }
	}
	return a.test(ctx)
}
