package decide

import (
	"cmp"
	"context"
	"iter"
	"runtime/pprof"

	"masklint/engine/masking"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Budgets, in steps of roughly 30 ns. A survey gets a fixed amount, and more for each probe.
const (
	baseSteps     = 12 << 20
	stepsPerProbe = 400
	// quickShare is the part of that which a quick survey gets.
	quickShare = 8
	// One sweep may take this many times its even share of the budget, and at least minSweep.
	sweepShares = 4
	minSweep    = 1 << 11
	// batchSize is how many views are decided between two looks at the budget.
	batchSize = 32
)

// Request asks about many single probes.
type Request struct {
	Unroller *unroll.Unroller
	Model    masking.Model
	// Probes are in the order of their cycles and wires.
	Probes []verdict.Probe
	Memo   *Memo
	// Solver may be nil.
	Solver Satisfier
	// Progress, if not nil, is told how many observations are decided.
	Progress func(done, total int)
	// Staged, if not nil, is shown the survey after each stage.
	Staged func(*Survey)
	// Quick leaves out the costly stages, for a search that no verdict rests on.
	Quick bool
	// ProofsOnly leaves out the stages that mainly find leaks and candidates.
	ProofsOnly bool
	// LeaksOnly leaves out the stages that only add proofs to those of the others.
	LeaksOnly bool
	// Glance takes only the stages that treat all observations at once, and cut out no cone.
	Glance bool
	// Brief leaves out the stages that take long over each observation that stays open, and the large cones.
	Brief bool
	// Steps, unless it is 0, is the budget. Decider, unless it is nil, is that of an earlier survey of the unrolling.
	Steps   int
	Decider *Decider
	// Effort multiplies the usual budget, and the most that one cone may take. 0 stands for 1.
	Effort int
}

// Budget returns the steps that the request has for some probes.
func (r *Request) Budget(probes int) int {
	usual := max(r.Effort, 1) * (baseSteps + stepsPerProbe*probes)
	if r.Quick {
		usual /= quickShare
	}
	return cmp.Or(r.Steps, usual)
}

// Survey is a set of probes on one unrolling, and what is known about them.
type Survey struct {
	Unroller *unroll.Unroller
	Decider  *Decider
	// Left lists the probes that did not fit into the unrolling.
	Left []verdict.Probe

	model  masking.Model
	solver Satisfier
	// steps is the budget that each stage's own is a multiple of.
	steps int
	// effort is the request's.
	effort int
	sites  []site
	views  []view
	// leaks holds the settled values, by node, that are known to leak on their own.
	leaks map[int]*Claim
}

// Claim says that the XOR of some wires tells two settings of the secrets apart.
type Claim struct {
	Observed []verdict.Probe
	*Evidence
}

// Answer is the outcome for one probe.
type Answer struct {
	verdict.Probe
	Verdict verdict.Verdict
	Stage   verdict.Stage
	Why     string
	// Claim comes with a leak or a candidate. Answers may share one.
	Claim *Claim
	// Settled is set if the wire's settled value leaks on its own.
	Settled bool
}

// Examine runs every stage, each on what the earlier ones left.
func Examine(ctx context.Context, request Request) (*Survey, error) {
	s := newSurvey(ctx, request)
	for _, stage := range s.Decider.stages {
		if stage.across == nil || request.leavesOut(stage) {
			continue
		}
		if request.Progress != nil {
			request.Progress(len(s.views)-len(s.open()), len(s.views))
		}
		if err := s.run(ctx, stage); err != nil {
			return nil, err
		}
		if request.Staged != nil {
			request.Staged(s)
		}
	}
	return s, nil
}

func (r *Request) leavesOut(s *stage) bool {
	if r.Glance {
		return !s.sweeps
	}
	return s.costly && r.Quick || s.lingers && r.Brief || s.refutes && r.ProofsOnly || s.onlyProves && r.LeaksOnly
}

func newSurvey(ctx context.Context, request Request) *Survey {
	u := request.Unroller
	s := &Survey{Unroller: u, model: request.Model, solver: request.Solver, leaks: map[int]*Claim{}}
	s.observe(ctx, request.Probes)
	s.effort = max(request.Effort, 1)
	s.steps = request.Budget(len(s.sites))
	s.Decider = request.Decider
	if s.Decider == nil {
		s.Decider = New(u.Graph, u.Space, request.Memo)
	}
	s.Decider.Extend()
	s.Decider.SweepLimit = max(sweepShares*s.steps/max(len(s.views), 1), minSweep)
	if request.Brief {
		s.Decider.SweepLimit = minSweep
	}
	return s
}

func (s *Survey) run(ctx context.Context, stage *stage) (err error) {
	pprof.Do(ctx, pprof.Labels("stage", stage.name), func(ctx context.Context) { err = stage.across(ctx, s) })
	// A count that was cancelled looks like one that found no difference.
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s.spread()
	return err
}

// Answers yields the outcome of each probe that is not Left.
func (s *Survey) Answers() iter.Seq[Answer] {
	return func(yield func(Answer) bool) {
		for _, site := range s.sites {
			if !yield(s.answer(site)) {
				return
			}
		}
	}
}

func (s *Survey) answer(site site) Answer {
	if claim := s.leaks[site.value.Node()]; claim != nil {
		return Answer{Probe: site.Probe, Verdict: verdict.Leak, Claim: claim, Settled: true}
	}
	v := &s.views[site.view]
	return Answer{
		Probe:   site.Probe,
		Verdict: v.outcome.Verdict,
		Stage:   v.outcome.Stage,
		Why:     v.outcome.Why,
		Claim:   v.claim,
	}
}
