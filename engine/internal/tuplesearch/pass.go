package tuplesearch

import (
	"context"

	"masklint/engine/decide"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Pass is the search for the tuples of some secrets, at one level of effort. There are two ways to decide them:
// in a window of cycles, and in the runs that stand for all control sequences. Where one leaves tuples open, the other
// follows.
//
// Shards may divide only tuples that they all take. A shard whose part is proved does not go on to
// another way, so whoever does go on takes all of that way's tuples. No level of effort changes the division.
type Pass struct {
	*search
	// follower is nil where a window stands for all sequences.
	follower *follower
	// openBefore and countedBefore are what the earlier passes have left.
	openBefore    *verdict.Origin
	countedBefore verdict.Coverage
	// decided is set once a way has left no tuple open.
	decided bool
}

func newPass(s *search) *Pass {
	start := s.Start()
	if start == unroll.Steady && s.question.Order > 1 {
		start = unroll.FreeControl
	}
	s.u = s.Runs.Unroll(start)
	s.first, s.last = cycles(s.u, s.question.Order)
	p := &Pass{search: s, follower: s.newFollower(), openBefore: s.open, countedBefore: s.coverage}
	// So it stays, unless a way is tried.
	s.leaveOpen(decide.WhyBudget)
	if p.follower != nil {
		p.follower.leads = start == unroll.FreeControl && s.remembers()
	}
	return p
}

// Proved reports whether every tuple is secure.
func (p *Pass) Proved() bool { return p.decided && len(p.origins) == 0 }

// WantsProof reports whether another way may be tried.
func (p *Pass) WantsProof() bool {
	return !p.decided && (p.follower == nil || !p.follower.divides)
}

// SequencesLead reports whether they are the first way, since shares or masks can stay for longer than any window.
func (p *Pass) SequencesLead() bool { return p.follower != nil && p.follower.leads }

// SequencesFollow reports whether they are the second way.
func (p *Pass) SequencesFollow() bool { return p.follower != nil && !p.follower.leads }

// SearchWindow decides the tuples in a window of cycles. That knows no assumption, so under one it only proves.
func (p *Pass) SearchWindow(ctx context.Context, steps int) error {
	if p.follower != nil {
		p.renew(steps)
	}
	p.provesOnly = p.Runs.Assume()
	defer func() { p.provesOnly = false }()
	return p.try(ctx, p.run)
}

// FollowSequences decides the tuples for every sequence of the public inputs.
func (p *Pass) FollowSequences(ctx context.Context, steps int) error {
	p.renew(steps)
	return p.try(ctx, p.follower.run)
}

// renew gives each of two ways at least half of the budget, whatever the other has spent.
func (p *Pass) renew(steps int) { p.budget.Left = max(p.budget.Left, steps/2) }

// try starts the count of the pass anew. A way that stops at a failure has decided all that is wanted.
func (p *Pass) try(ctx context.Context, way func(context.Context) error) error {
	p.open = nil
	p.coverage = p.countedBefore
	if err := way(ctx); err != nil {
		return err
	}
	p.decided = p.open == nil || p.unaccepted > 0
	if p.open != nil {
		p.outOfSteps = p.outOfSteps || p.budget.Left < 0 || p.open.Why == decide.WhyBudget
	}
	if p.open != nil && p.follower != nil && p.follower.why != "" {
		p.open.Why = p.follower.why
	}
	if p.openBefore != nil {
		p.noteOpen(*p.openBefore)
	}
	return nil
}
