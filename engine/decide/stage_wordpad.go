package decide

import (
	"context"

	"masklint/engine/internal/proofs/wordpad"
)

var wordPads = &stage{
	name: "word-pads",
	argument: `If registers such as (x + r) mod q have one distribution over a bounded word r for every x, and r is
read only through them, then x may be taken as 0 there. The stages for a cone decide what is left.`,
	across: padWithWords,
}

func padWithWords(ctx context.Context, s *Survey) error {
	open := s.open()
	if len(open) == 0 || len(s.Unroller.Spec.Bounded) == 0 {
		return nil
	}
	rewriter := wordpad.New(s.Unroller)
	s.Decider.Extend()
	if rewriter == nil {
		return nil
	}
	decider := s.Decider.over(rewriter.Graph)
	budget := NewBudget(2 * s.steps)
	// The widest views come last, and a proof of one is a proof of its parts.
	for i := len(open) - 1; i >= 0 && rewriter.Work < budget.Left && ctx.Err() == nil; i-- {
		v := &s.views[open[i]]
		if values, changed := rewriter.Rewrite(v.Values); changed && !v.outcome.Decided() {
			decider.Extend()
			outcome, cost := decider.Decide(ctx, 0, values, FirstEffort)
			budget.Charge(cost)
			if outcome.Decided() {
				v.settle(outcome)
			}
		}
		s.passDown(v)
	}
	return nil
}
