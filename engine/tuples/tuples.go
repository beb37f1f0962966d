// Package tuples decides properties of several probes at once: higher orders, and the composition notions.
package tuples

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/labels"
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
	// batchSize is how many tuples are decided between two looks at the budget.
	batchSize = 512
	maxProbes = 1 << 18
	// maxOrigins is how many failing tuples are reported.
	maxOrigins = 8
)

type search struct {
	*precise.Job
	question masking.Question
	u        *unroll.Unroller
	decider  *decide.Decider
	result   *verdict.Result
	budget   *decide.Budget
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
	if result.Uniform = verdict.Unknown; len(job.Spec.Outputs) > 0 {
		result.Uniform = s.uniformity()
	}
	s.decider, result.Tuples = decide.New(s.u.Graph, s.u.Space, job.Memo), &verdict.Coverage{}
	earlier := len(result.Origins)
	for size, tuples := 1, 1.0; size <= min(question.Order, len(probes)); size++ {
		tuples *= float64(len(probes)-size+1) / float64(size)
		// A failing tuple is only reported if no smaller one fails.
		if result.Tuples.Total += tuples; complete && len(result.Origins) == earlier {
			if complete, err = s.decideAll(ctx, combinations(probes, size)); err != nil {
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

// combinations yields each choice of that many probes, in a slice that it reuses.
func combinations(probes []*probe, size int) iter.Seq[[]*probe] {
	return func(yield func([]*probe) bool) {
		var extend func(tuple, rest []*probe) bool
		extend = func(tuple, rest []*probe) bool {
			if len(tuple) == size {
				return yield(tuple)
			}
			for i := 0; i+size-len(tuple) <= len(rest); i++ {
				if !extend(append(tuple, rest[i]), rest[i+1:]) {
					return false
				}
			}
			return true
		}
		extend(make([]*probe, 0, size), probes)
	}
}

// decideAll reports whether it came to the end of the tuples.
func (s *search) decideAll(ctx context.Context, tuples iter.Seq[[]*probe]) (complete bool, err error) {
	var batch [][]*probe
	earlier := len(s.result.Origins)
	for tuple := range tuples {
		var label labels.Label
		for _, p := range tuple {
			label |= p.label
		}
		if s.budget.Left--; s.question.Notion == masking.Probing && !s.Labels.IsBoth(label) {
			s.result.Tuples.Decided++ // some share index reaches none of the probes
		} else if batch = append(batch, slices.Clone(tuple)); len(batch) == batchSize {
			if err := s.decideBatch(ctx, batch); err != nil || len(s.result.Origins) > earlier {
				return false, err
			}
			batch = batch[:0]
		}
		if s.budget.Left < 0 {
			return false, s.decideBatch(ctx, batch)
		}
	}
	return true, s.decideBatch(ctx, batch)
}

func (s *search) decideBatch(ctx context.Context, batch [][]*probe) error {
	outcomes, costs := make([]decide.Outcome, len(batch)), make([]decide.Cost, len(batch))
	parallel.For(ctx, len(batch), func(worker, i int) {
		if s.question.Notion == masking.Probing {
			outcomes[i], costs[i] = s.decider.Decide(ctx, worker, observe(batch[i]).Values, effort)
		} else {
			outcomes[i], costs[i] = s.simulate(worker, batch[i])
		}
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	reported := 0
	for i, o := range outcomes {
		s.budget.Charge(costs[i])
		origin := verdict.Origin{Verdict: o.Verdict, Model: s.Model, Why: o.Why}
		for _, p := range batch[i] {
			origin.Probes = append(origin.Probes, p.at[0])
			if origin.Wire = max(origin.Wire, p.at[0].Wire); o.Verdict == verdict.Leak && s.u.Start == unroll.Steady && s.u.Stateful(p.at[0].Wire) {
				origin.Verdict, origin.Why = verdict.Unknown, decide.WhyFeedback
			}
		}
		if origin.Verdict == verdict.Unknown {
			if s.open == nil {
				s.open = new(origin)
			}
			continue
		}
		if s.result.Tuples.Decided++; origin.Verdict != verdict.Secure && reported < maxOrigins {
			reported++
			if err := s.report(ctx, origin, observe(batch[i]), o.Evidence); err != nil {
				return err
			}
		}
	}
	s.Progress(int(s.result.Tuples.Decided), int(min(s.result.Tuples.Total, 1<<62)))
	return nil
}

func (s *search) report(ctx context.Context, origin verdict.Origin, o unroll.Observation, evidence *decide.Evidence) (err error) {
	if evidence != nil {
		origin.Witness, err = witness.New(s.u, s.Solver).Build(ctx, witness.NewClaim(o, evidence))
		for _, p := range origin.Probes {
			s.result.Wires[p.Wire].Verdict = verdict.Leak
		}
	}
	s.result.Origins, s.result.Verdict = append(s.result.Origins, origin), origin.Verdict
	return err
}
