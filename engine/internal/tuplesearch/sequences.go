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

// runWindow is run. That knows nothing of assumptions, so under one it can only prove.
func (s *search) runWindow(ctx context.Context) error {
	if !s.Runs.Assume() {
		return s.run(ctx)
	}
	trial := s.on(s.u, s.scratch())
	trial.first, trial.last = s.first, s.last
	trial.question.KeepGoing, trial.Accepts = false, nil
	err := trial.run(ctx)
	s.addCoverage(trial.findings)
	if trial.open != nil || len(trial.failures) > 0 || trial.explained {
		s.leaveOpen(sequences.WhyAssumed)
	}
	return err
}

// scratch returns findings that share the budget, for a search whose failures may not be the design's.
func (s *search) scratch() *findings {
	other := newFindings(s.budget, nil)
	other.leaking, other.behindAccepted = s.leaking, s.behindAccepted
	return other
}

func (s *search) addCoverage(other *findings) {
	s.coverage.Total += other.coverage.Total
	s.coverage.Decided += other.coverage.Decided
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
	design := sequences.New(s.Runs.Unroll(s.Start()), s.Model)
	if len(design.Groups(wires)) == 0 {
		return nil
	}
	asked := sequences.Question{Wires: wires, Order: s.question.Order, Together: true}
	return &follower{search: s, design: design, asked: asked}
}

func (f *follower) run(ctx context.Context) error {
	exact, err := f.design.Exact(ctx, f.asked)
	if err != nil {
		return err
	}
	f.divides = f.leads && exact.Complete && f.divided()
	if !exact.Complete {
		if proved, err := f.proveAbstractly(ctx); proved || err != nil {
			return err
		}
	}
	found := f.scratch()
	failures, cycles, err := f.decideCover(ctx, exact, found)
	f.count(found)
	switch {
	case !exact.Complete:
		f.giveUp(sequences.WhyEndless(cycles))
	case found.open != nil:
		f.giveUp(found.open.Why)
	}
	if err != nil || len(failures) == 0 && !found.explained {
		return err
	}
	return f.refute(ctx, failures)
}

// count adds tuples to the coverage. Those that every shard has taken are counted by one.
func (f *follower) count(found *findings) {
	if f.divides || f.ownsRest() {
		f.addCoverage(found)
	}
}

func (f *follower) giveUp(why string) {
	f.why = why
	f.leaveOpen(why)
}

func (f *follower) proveAbstractly(ctx context.Context) (proved bool, err error) {
	for cover, err := range f.design.Abstractions(ctx, &f.asked) {
		if err != nil {
			return false, err
		}
		if !cover.Complete || f.budget.Left < f.Effort.Of(endlessSteps) {
			continue
		}
		found := f.scratch()
		found.stopsAtOpen = true
		failures, _, err := f.decideCover(ctx, cover, found)
		if err != nil || len(failures) == 0 && found.open == nil && !found.explained {
			f.count(found)
			return err == nil, err
		}
	}
	return false, nil
}

// refute looks for real runs that show what the proof has failed at. Any failure that none shows stays open.
func (f *follower) refute(ctx context.Context, failures []*failure) error {
	cover, err := f.design.Real(ctx, f.asked)
	if err != nil {
		return err
	}
	counted := f.coverage
	f.budget.Left = max(f.budget.Left, f.Effort.Of(endlessSteps))
	_, _, err = f.decideCover(ctx, cover, f.findings)
	f.coverage = counted
	isUnshown := func(own *failure) bool { return f.reported[own.Kind()] == nil }
	if f.unaccepted == 0 && slices.ContainsFunc(failures, isUnshown) {
		f.giveUp(sequences.WhyUnreal)
	}
	return err
}
