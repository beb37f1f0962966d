package precise

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/parallel"
	"masklint/engine/verdict"
)

// Budgets, in steps of roughly 30 ns. A target gets a fixed amount, and more for each probe.
const (
	baseSteps     = 12 << 20
	stepsPerProbe = 400
	firstEffort   = 1 << 13
	maxEffort     = 1 << 23
	// quickShare is the part of a target's budget that a search beside its verdict gets.
	quickShare = 8
	// solverQueries is how many questions a target may put to the solver.
	solverQueries = 8
	// chunk is how many views are decided between two looks at the budget.
	chunk = 32
)

// decideAll runs every stage, each on what the earlier ones left.
func (s *scene) decideAll(ctx context.Context, solver decide.Satisfier, progress func(done, total int), quick bool) error {
	steps := baseSteps + stepsPerProbe*len(s.sites)
	if quick {
		steps /= quickShare
	}
	s.decider.SweepLimit = max(4*steps/max(len(s.views), 1), 1<<11)
	var err error
	for i, stage := range []func(){
		func() { s.sample(ctx, 4, steps) },
		func() { s.sweepWidest(ctx) },
		func() { s.decideEach(ctx, firstEffort, steps) },
		func() { s.sample(ctx, 256, steps) },
		func() { s.countTogether(ctx, 2*steps) },
		func() {
			if effort := floorPowerOfTwo(min(steps/(len(s.open())+1), maxEffort)); effort > firstEffort {
				s.decideEach(ctx, effort, 2*steps)
			}
		},
		func() { err = s.pointwise(ctx, solver, steps/2) },
	} {
		if quick && i == 3 {
			break
		}
		progress(len(s.views)-len(s.open()), len(s.views))
		if stage(); ctx.Err() != nil {
			return ctx.Err()
		}
		s.spread()
	}
	return err
}

// floorPowerOfTwo keeps an effort, and so the key of a remembered answer, the same across small edits.
func floorPowerOfTwo(n int) int { return 1 << bits.Len(uint(n)) >> 1 }

// sweepWidest tries the views that are no part of an open one. In a sound design that proves them all.
func (s *scene) sweepWidest(ctx context.Context) {
	covered := make([]bool, len(s.views))
	open := s.open()
	for _, i := range open {
		for _, part := range s.views[i].parts {
			covered[part] = true
		}
	}
	open = slices.DeleteFunc(open, func(i int32) bool { return covered[i] })
	parallel.For(ctx, len(open), func(worker, i int) {
		v := &s.views[open[i]]
		o, reduced := s.decider.Sweep(worker, v.Values)
		v.settle(o)
		v.large = !o.Decided() && !reduced
	})
}

// decideEach works upwards from the smallest views, and skips one that has an open part.
func (s *scene) decideEach(ctx context.Context, effort, steps int) {
	budget := decide.NewBudget(steps)
	open := s.open()
	slices.SortStableFunc(open, func(a, b int32) int { return cmp.Compare(s.views[a].level, s.views[b].level) })
	for len(open) > 0 && budget.Left > 0 && ctx.Err() == nil {
		var batch []*view
		for level := s.views[open[0]].level; len(open) > 0 && len(batch) < chunk && s.views[open[0]].level == level; open = open[1:] {
			if v := &s.views[open[0]]; s.inherit(v) && !v.large && v.outcome.Why == decide.WhyBudget {
				batch = append(batch, v)
			}
		}
		costs := make([]decide.Cost, len(batch))
		parallel.For(ctx, len(batch), func(worker, i int) {
			var o decide.Outcome
			o, costs[i] = s.decider.Decide(ctx, worker, batch[i].Values, effort)
			batch[i].settle(o)
			batch[i].large = !o.Decided() && costs[i].Shared == 0
		})
		for _, cost := range costs {
			budget.Charge(cost)
		}
	}
}

// pointwise separates candidates from the views that no secret changes at all. The first few
// that simulation and diagrams leave go to the solver.
func (s *scene) pointwise(ctx context.Context, solver decide.Satisfier, steps int) error {
	open := slices.DeleteFunc(s.open(), func(i int32) bool {
		v := &s.views[i]
		return v.large || !s.inherit(v) || v.outcome.Why != decide.WhyBudget
	})
	var tried []int32
	try := func(views []int32, solver decide.Satisfier) error {
		errs, costs := make([]error, len(views)), make([]int, len(views))
		parallel.For(ctx, len(views), func(worker, i int) {
			v := &s.views[views[i]]
			o, reduced := s.decider.Sweep(worker, v.Values)
			if reduced {
				o, errs[i] = s.decider.Pointwise(ctx, s.decider.Remainder(worker), solver)
			}
			v.settle(o)
			costs[i], v.large = firstEffort+128*s.decider.Sweeper(worker).Work(), !reduced && !o.Decided()
		})
		for _, cost := range costs {
			steps -= cost
		}
		return errors.Join(errs...)
	}
	for batch := range slices.Chunk(open, chunk) {
		if steps <= 0 {
			break
		}
		if err := try(batch, nil); err != nil {
			return err
		}
		tried = append(tried, batch...)
	}
	tried = slices.DeleteFunc(tried, func(i int32) bool {
		return s.views[i].large || s.views[i].outcome.Verdict != verdict.Unknown || s.views[i].outcome.Why != decide.WhyBudget
	})
	return try(tried[:min(len(tried), solverQueries)], solver)
}
