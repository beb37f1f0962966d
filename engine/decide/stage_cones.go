package decide

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

const conesArgument = `The one-time pads are removed from each observation, which keeps its distribution, and the
stages for a cone decide what is left.`

// The effort on one cone, in steps.
const (
	// FirstEffort is what every cone gets.
	FirstEffort = 1 << 13
	maxEffort   = 1 << 23
)

var smallCones = &stage{
	name:     "small-cones",
	argument: conesArgument,
	across: func(ctx context.Context, s *Survey) error {
		s.decideEach(ctx, FirstEffort, s.steps)
		return nil
	},
}

var largeCones = &stage{
	name:     "large-cones",
	argument: conesArgument,
	costly:   true,
	lingers:  true,
	across:   decideLarge,
}

// decideLarge tries a part of the effort first, so that the cones which stay open do not starve the others.
func decideLarge(ctx context.Context, s *Survey) error {
	const firstPart = 4
	most := floorPowerOfTwo(min(s.steps/(len(s.open())+1), max(s.effort, 1)*maxEffort))
	for _, effort := range []int{most / firstPart, most} {
		if effort > FirstEffort {
			s.decideEach(ctx, effort, 2*s.steps)
		}
	}
	return nil
}

// floorPowerOfTwo keeps an effort, and so the key of a remembered answer, the same across small edits.
func floorPowerOfTwo(n int) int { return 1 << bits.Len(uint(n)) >> 1 }

// decideEach works upwards from the smallest views, and skips one that has an open part.
func (s *Survey) decideEach(ctx context.Context, effort, steps int) {
	budget := NewBudget(steps)
	open := s.open()
	slices.SortStableFunc(open, func(a, b int32) int { return cmp.Compare(s.views[a].level, s.views[b].level) })
	for len(open) > 0 && budget.Left > 0 && ctx.Err() == nil {
		var batch []*view
		batch, open = s.nextBatch(open)
		budget.spendOn(ctx, len(batch), func(worker, i int) Cost {
			outcome, cost := s.Decider.Decide(ctx, worker, batch[i].Values, effort)
			batch[i].settle(outcome)
			batch[i].large = !outcome.Decided() && cost.Shared == 0
			return cost
		})
	}
}

// nextBatch takes views of one level, so that none of them is a part of another.
func (s *Survey) nextBatch(open []int32) (batch []*view, rest []int32) {
	level := s.views[open[0]].level
	for len(open) > 0 && len(batch) < batchSize && s.views[open[0]].level == level {
		v := &s.views[open[0]]
		open = open[1:]
		partsSecure := s.inherit(v)
		if partsSecure && v.wantsWork() {
			batch = append(batch, v)
		}
	}
	return batch, open
}
