// Package tuples decides properties of several probes at once: higher orders, and the composition notions.
package tuples

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/parallel"
	"masklint/engine/precise"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

const (
	// steps is the budget of a target, and effort that of one stage on one tuple.
	steps  = 1 << 29
	effort = 1 << 20
	// batchSize is how many families are tried between two looks at the budget.
	batchSize = 512
	maxProbes = 1 << 18
	// maxOrigins is how many failing tuples are reported.
	maxOrigins = 8
	// acceptedCost is the work of describing a tuple that fails.
	acceptedCost = 1 << 11
)

// search is one pass over the tuples of one unrolling.
type search struct {
	*precise.Job
	*findings
	question masking.Question
	u        *unroll.Unroller
	decider  *decide.Decider
	// first and last are the cycles in which probes sit.
	first, last int
	// excluded, if not nil, marks the wires that carry no probe.
	excluded []bool
}

// findings is what the passes for one target have found together.
type findings struct {
	budget   *decide.Budget
	coverage verdict.Coverage
	origins  []verdict.Origin
	// unaccepted counts the origins that the user has not accepted. The search stops at them.
	unaccepted int
	reported   map[string]bool
	// leaking marks the wires that leak under one probe.
	leaking func(netlist.ID) bool
	// open stands for the tuples that were not decided.
	open *verdict.Origin
}

func newFindings(steps int, result *verdict.Result) *findings {
	return &findings{
		budget:   decide.NewBudget(steps),
		reported: map[string]bool{},
		leaking:  func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak },
	}
}

// Analyze adds the verdict on tuples to the first-order one.
func Analyze(ctx context.Context, job *precise.Job, question masking.Question) (*verdict.Result, error) {
	result, err := precise.Analyze(ctx, job)
	if err != nil {
		return nil, err
	}
	passes := []pass{{job: job}}
	if result.Verdict == verdict.Leak && question.Notion == masking.Probing {
		passes = passesBehindLeaks(job, result)
	}
	if passes == nil {
		result.Unfinished = &verdict.Unfinished{Origin: wholeSearch(job, whyPostponed), Postponed: true}
		return withoutProofs(result, question), nil
	}
	if question.Order > 1 {
		result.BoundedCycles = job.Spec.Cycles
	}
	result.Uniform = Uniformity(job)
	found := newFindings(steps, result)
	for _, p := range passes {
		start := job.Start()
		if start == unroll.Steady && question.Order > 1 {
			start = unroll.FreeControl
		}
		s := &search{Job: p.job, findings: found, question: question, excluded: p.excluded}
		s.u = unroll.New(job.Netlist, p.job.Spec, job.Labels, start)
		s.first, s.last = cycles(s.u, question.Order)
		if err := s.run(ctx); err != nil {
			return nil, err
		}
	}
	found.report(job, result)
	if result.Verdict != verdict.Secure {
		withoutProofs(result, question)
	}
	return result, ctx.Err()
}

const whyPostponed = "the search stopped at the first probes that fail"

// wholeSearch is an origin that stands for no tuple in particular.
func wholeSearch(job *precise.Job, why string) verdict.Origin {
	return verdict.Origin{Wire: job.Spec.Secrets[0].Shares[0][0], Verdict: verdict.Unknown, Why: why}
}

func (f *findings) report(job *precise.Job, result *verdict.Result) {
	result.Tuples = &f.coverage
	for _, o := range f.origins {
		result.Origins, result.Verdict = append(result.Origins, o), o.Verdict
		for i := 0; o.Verdict == verdict.Leak && i < len(o.Probes); i++ {
			result.Wires[o.Probes[i].Wire].Verdict = verdict.Leak
		}
	}
	switch {
	case f.unaccepted > 0:
		result.Unfinished = &verdict.Unfinished{Origin: wholeSearch(job, whyPostponed), Postponed: true}
	case f.open != nil:
		if f.coverage.Decided < f.coverage.Total {
			f.open.Why += fmt.Sprintf(" (%.12g of %.12g tuples decided)", f.coverage.Decided, f.coverage.Total)
		}
		result.Unfinished = &verdict.Unfinished{Origin: *f.open}
		result.Origins, result.Verdict = append(result.Origins, *f.open), max(result.Verdict, verdict.Unknown)
	}
}

func (s *search) leaveOpen(why string) {
	if s.open == nil {
		s.open = new(wholeSearch(s.Job, why))
	}
}

// run decides the tuples, the smallest first, and stops at a size at which one fails.
func (s *search) run(ctx context.Context) error {
	probes, listed := s.listProbes()
	arrange(probes)
	s.decider = decide.New(s.u.Graph, s.u.Space, s.Memo)
	for size := 1; size <= min(s.question.Order, len(probes)); size++ {
		all := family{{size, probes}}
		s.coverage.Total += all.size()
		if !listed {
			continue
		}
		if err := s.decideAll(ctx, all); err != nil {
			return err
		}
	}
	switch {
	case !listed:
		s.leaveOpen(decide.WhyBudget)
	case s.u.Start == unroll.FreeControl && s.remembers() && !s.sharewise(probes):
		s.leaveOpen(decide.WhyFeedback)
	}
	return nil
}

// withoutProofs withdraws first-order proofs: above that order, a wire is secure only if every tuple is.
func withoutProofs(result *verdict.Result, question masking.Question) *verdict.Result {
	for id := 0; result != nil && question.Order > 1 && id < len(result.Wires); id++ {
		if wire := &result.Wires[id]; wire.Verdict == verdict.Secure && (wire.Shares != 0 || wire.Random) {
			wire.Verdict, wire.Stage = verdict.Unknown, verdict.ByLabels
		}
	}
	return result
}

// decideAll works through a family, splitting what cannot be proved at once.
func (s *search) decideAll(ctx context.Context, all family) (err error) {
	for todo := []family{all}; len(todo) > 0 && s.unaccepted == 0; {
		if s.budget.Left < 0 {
			s.leaveOpen(decide.WhyBudget)
			break
		}
		batch := slices.Clone(todo[max(len(todo)-batchSize, 0):])
		todo = todo[:len(todo)-len(batch)]
		outcomes, costs, parts := make([]decide.Outcome, len(batch)), make([]decide.Cost, len(batch)), make([][]family, len(batch))
		parallel.For(ctx, len(batch), func(worker, i int) {
			proved, work := s.provesAll(worker, batch[i])
			switch {
			case proved:
			case batch[i].size() > 1:
				parts[i] = batch[i].split()
			case s.question.Notion == masking.Probing:
				outcomes[i], costs[i] = s.decider.Decide(ctx, worker, observe(batch[i].first()).Values, effort)
			default:
				outcomes[i], costs[i] = s.simulate(worker, batch[i].first())
			}
			costs[i].Own += 4 + work
		})
		for i := len(batch) - 1; i >= 0 && err == nil; i-- {
			s.budget.Charge(costs[i])
			if parts[i] == nil {
				err = cmp.Or(ctx.Err(), s.record(ctx, batch[i], outcomes[i]))
			}
		}
		if err != nil {
			return err
		}
		for _, some := range parts {
			slices.Reverse(some)
			todo = append(todo, some...)
		}
		s.Progress(int(min(s.coverage.Decided, 1<<62)), int(min(s.coverage.Total, 1<<62)))
	}
	return nil
}

// record takes the outcome of a family, which is one tuple unless it is secure.
func (s *search) record(ctx context.Context, f family, o decide.Outcome) error {
	if o.Verdict == verdict.Secure {
		s.coverage.Decided += f.size()
		return nil
	}
	tuple := f.first()
	origin := verdict.Origin{Verdict: o.Verdict, Model: s.Model, Why: o.Why}
	for _, p := range tuple {
		origin.Probes = append(origin.Probes, p.at[0])
		if o.Verdict == verdict.Leak && s.u.Unreplayable(p.at[0].Wire) {
			origin.Verdict, origin.Why = verdict.Unknown, decide.WhyFeedback
		}
	}
	origin.Wire = s.anchor(origin.Probes)
	if origin.Verdict == verdict.Unknown {
		s.open = cmp.Or(s.open, &origin)
		return nil
	}
	s.coverage.Decided++
	if s.unaccepted >= maxOrigins {
		return nil
	}
	return s.recordFailure(ctx, tuple, origin, o.Evidence)
}

func (s *search) recordFailure(ctx context.Context, tuple []*probe, origin verdict.Origin, e *decide.Evidence) (err error) {
	var claim *witness.Claim
	if e != nil {
		claim = witness.NewClaim(observe(tuple), e)
		claim.OfShares = origin.Verdict == verdict.Violated
		if !claim.OfShares {
			claim = s.weaken(ctx, &origin, claim)
		}
		origin.Wire, origin.Secrets = s.anchor(origin.Probes), claim.Secrets(s.u.Space)
	}
	if s.Acceptance(origin.Wire, origin.Verdict) == verdict.Open {
		s.unaccepted++
	} else {
		// There may be very many of these, so one stands for all that a waiver cannot tell apart.
		s.budget.Charge(decide.Cost{Own: acceptedCost})
		kind := fmt.Sprint(origin.Wire, origin.Verdict, origin.Model, origin.Secrets)
		if s.reported[kind] {
			return nil
		}
		s.reported[kind] = true
	}
	if claim != nil {
		origin.Witness, err = witness.New(s.u, s.Solver).Build(ctx, claim)
		s.decider.Extend()
	}
	s.origins = append(s.origins, origin)
	return err
}

// anchor is the wire at which a tuple is reported: the last, unless that has a finding of its own,
// whose waiver would then hide the tuple.
func (s *search) anchor(probes []verdict.Probe) netlist.ID {
	var last, lastSound netlist.ID
	for _, p := range probes {
		last = max(last, p.Wire)
		if s.excluded == nil || !s.leaking(p.Wire) {
			lastSound = max(lastSound, p.Wire)
		}
	}
	return cmp.Or(lastSound, last)
}

// weaken gives a leaking tuple the weakest model that shows it, and returns that model's evidence.
func (s *search) weaken(ctx context.Context, origin *verdict.Origin, claim *witness.Claim) *witness.Claim {
	model, weaker := witness.Weaken(ctx, s.u, s.decider, s.Model, effort, origin.Probes...)
	origin.Model = model
	claim = cmp.Or(weaker, claim)
	// Where no more values tell the secrets apart than there are probes, probe those instead.
	if origin.Model != masking.Stable && len(claim.Observed) <= len(origin.Probes) {
		origin.Model, origin.Probes = masking.Stable, claim.Observed
	}
	return claim
}
