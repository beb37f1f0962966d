package tuples

import (
	"context"
	"math/bits"

	"masklint/engine/internal/startup"
	"masklint/engine/masking"
	"masklint/engine/precise"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

const (
	// startupSteps is the budget for all tuples outside the steady state.
	startupSteps = steps >> 6
	// startupUnrolling bounds the pairs of wire and cycle in each of these runs.
	startupUnrolling = 1 << 18
)

// Startup adds to a result the tuples that leak just after reset, or round an asynchronous clear.
// It does nothing where fewer probes, or the steady state, have shown a failure.
func Startup(ctx context.Context, job *precise.Job, order int, result *verdict.Result) error {
	if result.Verdict >= verdict.Violated || len(result.Startup.Origins) > 0 {
		return nil
	}
	// A notion may hold for as many probes as there are shares, but they always see the secret.
	question := masking.Question{Model: job.Model, Order: min(order, bits.OnesCount32(job.Labels.Both.Shares())-1)}
	found := newFindings(startupSteps, result)
	for scenario := range startup.Scenarios(job.Netlist, job.Spec) {
		if found.unaccepted > 0 || found.budget.Left < 0 || question.Order < 2 {
			break
		}
		s := &search{Job: job.With(scenario.Spec), findings: found, question: question}
		s.Accepts = nil
		s.u = unroll.New(job.Netlist, scenario.Spec, job.Labels, unroll.PowerUp)
		s.u.Limit = startupUnrolling
		s.first, s.last = max(scenario.From-1, 0), scenario.Spec.Cycles-1
		if err := s.run(ctx); err != nil {
			return err
		}
		found.budget.Left -= s.u.Unrolled()
		result.Startup.Origins = scenario.Mark(found.origins)
	}
	result.Startup.Incomplete = result.Startup.Incomplete || found.open != nil || found.budget.Left < 0
	return nil
}
