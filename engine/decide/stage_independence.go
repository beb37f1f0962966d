package decide

import (
	"context"
	"errors"
	"slices"

	"masklint/engine/verdict"
)

var valueIndependence = &stage{
	name: "value-independence",
	argument: `If no mask lets the secret change the value, the distribution cannot change. If one does, the
observation is a candidate.`,
	refutes: true,
	costly:  true,
	lingers: true,
	across:  separateCandidates,
}

const (
	// solverQueries is how many questions a survey may put to the solver.
	solverQueries = 8
	// pointwiseCost is the steps that this stage takes for each node that a sweep opens.
	pointwiseCost = 128
)

// separateCandidates tries simulation and diagrams first. The first few views that they leave go to the solver.
func separateCandidates(ctx context.Context, s *Survey) error {
	var open []int32
	for _, index := range s.open() {
		if v := &s.views[index]; !v.large && s.inherit(v) && v.wantsWork() {
			open = append(open, index)
		}
	}
	var tried []int32
	budget := NewBudget(s.steps / 2)
	for batch := range slices.Chunk(open, batchSize) {
		if budget.Left <= 0 {
			break
		}
		if err := s.askPointwise(ctx, batch, nil, budget); err != nil {
			return err
		}
		tried = append(tried, batch...)
	}
	left := slices.DeleteFunc(tried, func(index int32) bool {
		return s.views[index].outcome.Verdict != verdict.Unknown || !s.views[index].wantsWork()
	})
	return s.askPointwise(ctx, left[:min(len(left), solverQueries)], s.solver, budget)
}

func (s *Survey) askPointwise(ctx context.Context, views []int32, solver Satisfier, budget *Budget) error {
	errs := make([]error, len(views))
	budget.spendOn(ctx, len(views), func(worker, i int) Cost {
		v := &s.views[views[i]]
		outcome, reduced := s.Decider.Sweep(worker, v.Values)
		if reduced {
			outcome, errs[i] = s.Decider.Pointwise(ctx, s.Decider.Remainder(worker), solver)
		}
		v.settle(outcome)
		v.large = !reduced && !outcome.Decided()
		return Cost{Own: FirstEffort + pointwiseCost*s.Decider.Sweeper(worker).Work()}
	})
	return errors.Join(errs...)
}
