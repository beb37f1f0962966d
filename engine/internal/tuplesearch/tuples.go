// Package tuplesearch decides properties of several probes at once: higher orders, and the composition notions.
package tuplesearch

import (
	"iter"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

const (
	// Steps is the budget of a target, and stepsPerTuple that of one stage on one tuple.
	Steps         = 1 << 29
	stepsPerTuple = 1 << 20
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
	frame.Frame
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
	members    map[string]memberSet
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
	// outOfSteps is set if a budget has ended before them.
	outOfSteps bool
	// provesOnly is set where nothing but a proof of all tuples is of use, since a failure may be of no run.
	provesOnly bool
	// tested is what passed the statistical test of pairs.
	tested trial.Outcome
}

func newFindings(budget *decide.Budget, result *verdict.Result) *findings {
	return &findings{
		budget:   budget,
		reported: map[string]*failure{},
		members:  map[string]memberSet{},
		inLeaks:  map[netlist.ID]bool{},
		leaking:  func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak },
	}
}

// hasEnded reports whether further tuples could add nothing.
func (f *findings) hasEnded() bool { return f.unaccepted > 0 || f.provesOnly && f.open != nil }

// Search adds the verdict on tuples to a first-order result.
type Search struct {
	job      frame.Frame
	question masking.Question
	result   *verdict.Result
	// parts is nil if the search waits until the leaks of single probes are accepted.
	parts []part
	// found is nil before the first level of effort.
	found *findings
}

// New returns a search that has tried no tuple yet.
func New(job frame.Frame, question masking.Question, firstOrder *verdict.Result) *Search {
	t := &Search{job: job, question: question, result: firstOrder, parts: []part{{job: job}}}
	if firstOrder.Verdict == verdict.Leak && question.Notion == masking.Probing {
		t.parts = partsBehindLeaks(job, firstOrder, question.KeepGoing)
	}
	return t
}

// MayYield reports whether a further level of effort could decide more.
func (t *Search) MayYield() bool {
	if t.found == nil {
		return t.parts != nil
	}
	return t.found.open != nil && t.found.outOfSteps && t.found.unaccepted == 0
}

// Passes yields those of one level of effort. They keep the failures of the earlier levels, and count the tuples anew.
func (t *Search) Passes(effort frame.Effort) iter.Seq[*Pass] {
	return func(yield func(*Pass) bool) {
		t.beginLevel(effort)
		for number, p := range t.parts {
			s := &search{Frame: p.job, findings: t.found, question: t.question, excluded: p.excluded, pass: number}
			s.Effort = effort
			s.Progress = t.job.Progress
			s.show = func(failures []*failure) { t.found.showInterim(t.job, t.result, failures) }
			if !yield(newPass(s)) {
				return
			}
		}
	}
}

func (t *Search) beginLevel(effort frame.Effort) {
	if t.found == nil {
		t.result.Uniform = Uniformity(t.job)
		t.found = newFindings(nil, t.result)
		if t.question.Notion != masking.Probing {
			t.found.behindAccepted = behindAcceptedLeaks(t.job, t.result)
		}
		t.found.showInterim(t.job, t.result, nil)
	}
	t.found.budget = decide.NewBudget(effort.Of(Steps))
	t.found.coverage = verdict.Coverage{}
	t.found.open = nil
	t.found.outOfSteps = false
	t.job.Effort = effort
	t.job.Announce("searching tuples")
}

// Report writes what was found into the result.
func (t *Search) Report() {
	if t.found == nil {
		t.result.Unfinished = &verdict.Unfinished{Origin: wholeSearch(t.job, whyPostponed), Postponed: true}
		t.withdrawProofs()
		return
	}
	t.job.Steer(t.found.origins)
	t.found.report(t.job, t.result)
	if t.question.Shards > 1 {
		markPart(t.result)
	}
	if t.result.Verdict != verdict.Secure {
		t.withdrawProofs()
	}
	t.found.markTested(t.job.Netlist, t.result)
}

const whyPostponed = "the search stopped at the first probes that fail"

// wholeSearch is an origin that stands for no tuple in particular.
func wholeSearch(job frame.Frame, why string) verdict.Origin {
	return verdict.Origin{Wire: job.Spec.Secrets[0].Shares[0][0], Verdict: verdict.Unknown, Why: why}
}

func (f *findings) report(job frame.Frame, result *verdict.Result) {
	result.Tuples = &f.coverage
	if f.explained {
		result.Verdict = verdict.Violated
	}
	for _, o := range f.origins {
		o.Members = f.membersOf(&o)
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
		f.open.Prospect = verdict.ProspectOf(f.outOfSteps)
		result.Unfinished = &verdict.Unfinished{Origin: *f.open}
		result.Origins, result.Verdict = append(result.Origins, *f.open), max(result.Verdict, verdict.Unknown)
	}
}

func (s *search) leaveOpen(why string) {
	origin := wholeSearch(s.Frame, why)
	origin.Rank = []int{s.pass, s.question.Order + 1} // after every tuple of the pass
	s.noteOpen(origin)
}

// showInterim gives the job the first-order result with the failures so far.
func (f *findings) showInterim(job frame.Frame, firstOrder *verdict.Result, failures []*failure) {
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
	job.Publish(&known)
}

// withdrawProofs withdraws the first-order proofs, if the question is about a higher order.
func (t *Search) withdrawProofs() {
	if t.question.Order > 1 {
		t.result.WithdrawProofs()
	}
}
