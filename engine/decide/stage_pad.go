package decide

import (
	"context"
	"slices"

	"masklint/engine/parallel"
)

var oneTimePad = &stage{
	name: "one-time-pad",
	argument: `If a uniform bit r is read only by r ^ e, that XOR is uniform and independent, and hides e. What
is left is secure if it lacks a share of each sharing.`,
	sweeps: true,
	across: sweepWidest,
}

// sweepWidest tries the views that are no part of an open one. In a sound design that proves them all.
func sweepWidest(ctx context.Context, s *Survey) error {
	isPart := make([]bool, len(s.views))
	open := s.open()
	for _, index := range open {
		for _, part := range s.views[index].parts {
			isPart[part] = true
		}
	}
	widest := slices.DeleteFunc(open, func(index int32) bool { return isPart[index] })
	parallel.For(ctx, len(widest), func(worker, i int) {
		v := &s.views[widest[i]]
		outcome, reduced := s.Decider.Sweep(worker, v.Values)
		v.settle(outcome)
		v.large = !outcome.Decided() && !reduced
	})
	return nil
}
