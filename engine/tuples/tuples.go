// Package tuples decides properties of several probes at once: higher orders, and the composition notions.
package tuples

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/trial"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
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
	// pass numbers it among those of its target.
	pass     int
	failures []*failure
	// show, if not nil, is given the failures so far. It has seen shown of them.
	show  func([]*failure)
	shown int
}

// findings is what the passes for one target have found together.
type findings struct {
	budget   *decide.Budget
	coverage verdict.Coverage
	origins  []verdict.Origin
	// unaccepted counts the origins that the user has not accepted. The search stops at them.
	unaccepted int
	reported   map[string]*failure
	// inLeaks holds the wires of the tuples that leak.
	inLeaks map[netlist.ID]bool
	// leaking marks the wires that leak under one probe.
	leaking func(netlist.ID) bool
	// behindAccepted marks, for each secret that has accepted leaks, the leaking wires which these explain.
	behindAccepted map[int][]bool
	// explained is set if a tuple broke the notion by such a leak alone, and so has no origin.
	explained bool
	// open stands for the tuples that were not decided.
	open *verdict.Origin
	// stopsAtOpen is set where nothing but a proof of all tuples is of use.
	stopsAtOpen bool
	// tested is what passed the statistical test of pairs.
	tested trial.Outcome
}

func newFindings(budget *decide.Budget, result *verdict.Result) *findings {
	return &findings{
		budget:   budget,
		reported: map[string]*failure{},
		inLeaks:  map[netlist.ID]bool{},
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
		passes = passesBehindLeaks(job, result, question.KeepGoing)
	}
	if passes == nil {
		result.Unfinished = &verdict.Unfinished{Origin: wholeSearch(job, whyPostponed), Postponed: true}
		return withoutProofs(result, question), nil
	}
	if question.Order > 1 {
		result.BoundedCycles = job.Spec.Cycles
	}
	result.Uniform = Uniformity(job)
	found := newFindings(decide.NewBudget(steps), result)
	if question.Notion != masking.Probing {
		found.behindAccepted = behindAcceptedLeaks(job, result)
	}
	found.showInterim(job, result, nil)
	if job.Phase != nil {
		job.Phase("searching tuples")
	}
	for number, p := range passes {
		start := job.Start()
		if start == unroll.Steady && question.Order > 1 {
			start = unroll.FreeControl
		}
		s := &search{Job: p.job, findings: found, question: question, excluded: p.excluded, pass: number}
		s.Progress = job.Progress
		s.show = func(failures []*failure) { found.showInterim(job, result, failures) }
		s.u = unroll.New(job.Netlist, p.job.Spec, job.Labels, start)
		s.first, s.last = cycles(s.u, question.Order)
		if err := s.decide(ctx); err != nil {
			return nil, err
		}
		if err := s.testPairs(ctx); err != nil {
			return nil, err
		}
	}
	job.Steer(found.origins)
	found.report(job, result)
	if question.Shards > 1 {
		markPart(result)
	}
	if result.Verdict != verdict.Secure {
		withoutProofs(result, question)
	}
	found.markTested(job.Netlist, result)
	return result, ctx.Err()
}

const whyPostponed = "the search stopped at the first probes that fail"

// wholeSearch is an origin that stands for no tuple in particular.
func wholeSearch(job *precise.Job, why string) verdict.Origin {
	return verdict.Origin{Wire: job.Spec.Secrets[0].Shares[0][0], Verdict: verdict.Unknown, Why: why}
}

func (f *findings) report(job *precise.Job, result *verdict.Result) {
	result.Tuples = &f.coverage
	if f.explained {
		result.Verdict = verdict.Violated
	}
	for _, o := range f.origins {
		result.Origins, result.Verdict = append(result.Origins, o), o.Verdict
	}
	for id := range f.inLeaks {
		result.Wires[id].Verdict = verdict.Leak
	}
	switch {
	case f.unaccepted > 0:
		result.Unfinished = &verdict.Unfinished{Origin: wholeSearch(job, whyPostponed), Postponed: true}
	case f.open != nil:
		f.open.Why += f.coverage.Shortfall()
		result.Unfinished = &verdict.Unfinished{Origin: *f.open}
		result.Origins, result.Verdict = append(result.Origins, *f.open), max(result.Verdict, verdict.Unknown)
	}
}

func (s *search) leaveOpen(why string) {
	origin := wholeSearch(s.Job, why)
	origin.Rank = []int{s.pass, s.question.Order + 1} // after every tuple of the pass
	s.noteOpen(origin)
}

// showInterim gives the job the first-order result with the failures so far.
func (f *findings) showInterim(job *precise.Job, firstOrder *verdict.Result, failures []*failure) {
	if job.Interim == nil {
		return
	}
	known := *firstOrder
	known.Wires = slices.Clone(known.Wires)
	known.Origins = slices.Clone(known.Origins)
	sofar := findings{coverage: f.coverage, origins: slices.Clone(f.origins), inLeaks: f.inLeaks}
	for _, found := range failures {
		sofar.origins = append(sofar.origins, found.Origin)
	}
	sofar.report(job, &known)
	known.Interim = true
	known.Verdict = max(known.Verdict, verdict.Unknown)
	job.Interim(withoutProofs(&known, job.Question))
}

// withoutProofs withdraws the first-order proofs, if the question is about a higher order.
func withoutProofs(result *verdict.Result, question masking.Question) *verdict.Result {
	if question.Order > 1 {
		result.WithdrawProofs()
	}
	return result
}
