// Package tuples decides properties of several probes at once: higher orders, and the composition notions.
package tuples

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/masking"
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
)

type search struct {
	*precise.Job
	question   masking.Question
	u          *unroll.Unroller
	decider    *decide.Decider
	result     *verdict.Result
	budget     *decide.Budget
	firstCycle int
	// open is the first tuple that was not decided.
	open *verdict.Origin
}

// Analyze adds the verdict on tuples to the first-order one.
func Analyze(ctx context.Context, job *precise.Job, question masking.Question) (*verdict.Result, error) {
	result, err := precise.Analyze(ctx, job)
	if err != nil || result.Verdict == verdict.Leak && question.Notion == masking.Probing {
		return withoutProofs(result, question), err
	}
	s := &search{Job: job, question: question, result: result, budget: decide.NewBudget(steps), u: unroll.New(job.Netlist, job.Spec, job.Labels, job.Start())}
	if question.Order > 1 {
		result.BoundedCycles = job.Spec.Cycles
	}
	probes, complete := s.listProbes()
	arrange(probes)
	result.Uniform = Uniformity(job)
	s.decider, result.Tuples = decide.New(s.u.Graph, s.u.Space, job.Memo), &verdict.Coverage{}
	earlier := len(result.Origins)
	for size := 1; size <= min(question.Order, len(probes)); size++ {
		// A failing tuple is only reported if no smaller one fails.
		if result.Tuples.Total += (family{{size, probes}}).size(); complete && len(result.Origins) == earlier {
			if complete, err = s.decideAll(ctx, family{{size, probes}}); err != nil {
				return nil, err
			}
		}
	}
	if len(result.Origins) == earlier && !complete && s.open == nil {
		s.open = &verdict.Origin{Wire: job.Spec.Secrets[0].Shares[0][0], Verdict: verdict.Unknown, Why: decide.WhyBudget}
	}
	if len(result.Origins) == earlier && s.open != nil {
		s.open.Why += fmt.Sprintf(" (%.0f of %.3g tuples decided)", result.Tuples.Decided, result.Tuples.Total)
		result.Origins, result.Verdict = append(result.Origins, *s.open), max(result.Verdict, verdict.Unknown)
	}
	if result.Verdict != verdict.Secure {
		withoutProofs(result, question)
	}
	return result, ctx.Err()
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

// decideAll works through a family, splitting what cannot be proved at once. It reports whether it came to the end.
func (s *search) decideAll(ctx context.Context, all family) (complete bool, err error) {
	earlier := len(s.result.Origins)
	for todo := []family{all}; len(todo) > 0; {
		if s.budget.Left < 0 || len(s.result.Origins) > earlier {
			return false, nil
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
			if s.budget.Charge(costs[i]); parts[i] == nil {
				err = cmp.Or(ctx.Err(), s.record(ctx, batch[i], outcomes[i], len(s.result.Origins)-earlier < maxOrigins))
			}
		}
		if err != nil {
			return false, err
		}
		for _, some := range parts {
			slices.Reverse(some)
			todo = append(todo, some...)
		}
		s.Progress(int(min(s.result.Tuples.Decided, 1<<62)), int(min(s.result.Tuples.Total, 1<<62)))
	}
	return true, nil
}

// record takes the outcome of a family, which is one tuple unless it is secure.
func (s *search) record(ctx context.Context, f family, o decide.Outcome, report bool) (err error) {
	if o.Verdict == verdict.Secure {
		s.result.Tuples.Decided += f.size()
		return nil
	}
	tuple := f.first()
	origin := verdict.Origin{Verdict: o.Verdict, Model: s.Model, Why: o.Why}
	for _, p := range tuple {
		if origin.Probes = append(origin.Probes, p.at[0]); o.Verdict == verdict.Leak && s.u.Start == unroll.Steady && s.u.Stateful(p.at[0].Wire) {
			origin.Verdict, origin.Why = verdict.Unknown, decide.WhyFeedback
		}
	}
	if origin.Verdict != verdict.Unknown {
		if s.result.Tuples.Decided++; !report {
			return nil
		}
	}
	if o.Evidence != nil && origin.Verdict != verdict.Unknown {
		claim := witness.NewClaim(observe(tuple), o.Evidence)
		if claim.OfShares = o.Verdict == verdict.Violated; !claim.OfShares {
			claim = s.weaken(ctx, &origin, claim)
		}
		origin.Witness, err = witness.New(s.u, s.Solver).Build(ctx, claim)
		s.decider.Extend()
	}
	for _, p := range origin.Probes {
		if origin.Wire = max(origin.Wire, p.Wire); origin.Verdict == verdict.Leak {
			s.result.Wires[p.Wire].Verdict = verdict.Leak
		}
	}
	if origin.Verdict != verdict.Unknown {
		s.result.Origins, s.result.Verdict = append(s.result.Origins, origin), origin.Verdict
	} else if s.open == nil {
		s.open = &origin
	}
	return err
}

// weaken gives a leaking tuple the weakest model that shows it, and returns that model's evidence.
func (s *search) weaken(ctx context.Context, origin *verdict.Origin, claim *witness.Claim) *witness.Claim {
	for _, model := range []masking.Model{masking.Stable, masking.Glitch, masking.Transition} {
		if model&^s.Model != 0 || model == s.Model {
			continue
		}
		observation := s.u.Observe(model, origin.Probes...)
		s.decider.Extend()
		if o, _ := s.decider.Decide(ctx, 0, observation.Values, effort); o.Verdict == verdict.Leak && !s.u.Exhausted() {
			origin.Model, claim = model, witness.NewClaim(observation, o.Evidence)
			break
		}
	}
	// Where no more values tell the secrets apart than there are probes, probe those instead.
	if origin.Model != masking.Stable && len(claim.Observed) <= len(origin.Probes) {
		origin.Model, origin.Probes = masking.Stable, claim.Observed
	}
	return claim
}
