package tuplesearch

import (
	"context"
	"slices"

	"masklint/engine/internal/runs/sequences"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

const (
	// endlessSteps is the budget for cases that do not suffice for a proof.
	endlessSteps = Steps / 32
	// A case costs a fixed amount, and more for each value that is unrolled.
	caseSteps     = 1 << 12
	stepsPerValue = 8
)

// scratch returns findings that share the budget, for a search whose failures may not be the design's.
func (s *search) scratch() *findings {
	other := newFindings(s.budget, nil)
	other.leaking, other.behindAccepted = s.leaking, s.behindAccepted
	return other
}

// on returns a search like this one, on another unrolling.
func (s *search) on(u *unroll.Unroller, found *findings) *search {
	return &search{Frame: s.With(s.Spec), findings: found, question: s.question, u: u, excluded: s.excluded, pass: s.pass}
}

// follower decides the tuples for every sequence of the public inputs.
type follower struct {
	*search
	design *sequences.Design
	asked  sequences.Question
	// why is the reason that it has left tuples open.
	why string
	// leads is set if it is the first way, and divides if the shards then each take a part of its tuples.
	leads, divides bool
}

// newFollower returns nil where a window of cycles stands for all sequences.
func (s *search) newFollower() *follower {
	wires := slices.Concat(s.probedWires(), slices.Concat(s.outputsByIndex()...))
	slices.Sort(wires)
	wires = slices.DeleteFunc(slices.Compact(wires), func(id netlist.ID) bool { return s.Labels.AllCycles[id] == 0 })
	timeless := s.Spec.Cycles == 0 && !s.remembers() && !slices.ContainsFunc(wires, s.u.Stateful)
	if timeless && !s.Runs.Assume() {
		return nil
	}
	design := s.Sequences(s.Runs.Unroll(s.Start()))
	if len(design.Groups(wires)) == 0 {
		return nil
	}
	asked := sequences.Question{Wires: wires, Order: s.question.Order, Together: true}
	return &follower{search: s, design: design, asked: asked}
}

func (f *follower) run(ctx context.Context) error {
	var suspects []*failure
	for cover, err := range f.design.Covers(ctx, &f.asked, f.pay) {
		if err != nil {
			return err
		}
		if cover.Purpose == sequences.ForLeaks {
			return f.refute(ctx, cover, suspects)
		}
		var done bool
		suspects, done, err = f.prove(ctx, cover)
		if done || err != nil {
			return err
		}
	}
	return nil
}

func (f *follower) pay(cover *sequences.Cover) bool {
	f.budget.Left -= cover.Work
	return f.budget.Left >= f.Effort.Of(endlessSteps)
}

// prove returns the tuples that fail in a cover, and reports whether a further cover could add nothing.
func (f *follower) prove(ctx context.Context, cover *sequences.Cover) (suspects []*failure, done bool, err error) {
	isExact := cover.Purpose == sequences.ForExactProof
	f.divides = isExact && f.leads && cover.Complete && f.divided()
	found := f.scratch()
	found.provesOnly = !isExact
	suspects, cycles, err := f.decideCover(ctx, cover, found)
	switch {
	case !isExact && found.open != nil:
		return nil, false, err
	case !cover.Complete:
		f.giveUp(sequences.WhyEndless(cycles))
		f.outOfSteps = f.outOfSteps || cover.MayGrow
	case found.open != nil:
		f.giveUp(found.open.Why)
	}
	// Tuples that every shard has taken are counted by one.
	if f.divides || f.ownsRest() {
		f.coverage.Total += found.coverage.Total
		f.coverage.Decided += found.coverage.Decided
	}
	return suspects, len(suspects) == 0 && !found.explained, err
}

func (f *follower) giveUp(why string) {
	f.why = why
	f.leaveOpen(why)
}

// refute looks for real runs that show what the proof has failed at. Any failure that none shows stays open.
func (f *follower) refute(ctx context.Context, cover *sequences.Cover, failures []*failure) error {
	counted := f.coverage
	f.budget.Left = max(f.budget.Left, f.Effort.Of(endlessSteps))
	_, _, err := f.decideCover(ctx, cover, f.findings)
	f.coverage = counted
	isUnshown := func(own *failure) bool { return f.reported[own.Kind()] == nil }
	if f.unaccepted == 0 && slices.ContainsFunc(failures, isUnshown) {
		f.giveUp(sequences.WhyUnreal)
	}
	return err
}
