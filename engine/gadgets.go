package engine

import (
	"context"

	"masklint/engine/compose"
	"masklint/engine/internal/pini"
	"masklint/engine/masking"
	"masklint/engine/precise"
	"masklint/engine/tuples"
	"masklint/engine/verdict"
)

// analyzeByGadgets tries the proofs that children bring, then the rule that proves gadgets as they are
// wired, and last the whole design.
func (e *Engine) analyzeByGadgets(ctx context.Context, job *precise.Job, task Task) (*verdict.Result, error) {
	q := task.Question
	gadgets, reason := len(task.Gadgets), ""
	if gadgets > 0 {
		err := compose.Check(job.Netlist, job.Spec, job.Labels, q, task.Gadgets)
		if err == nil {
			return composed(job, gadgets, q), nil
		}
		reason = err.Error()
	}
	var obstacle *verdict.Obstacle
	if len(task.Instances) > 0 && !q.CrossCheck {
		var proof pini.Proof
		design := pini.Design{Netlist: job.Netlist, Spec: job.Spec, Labels: job.Labels, Instances: task.Instances}
		gadgets = len(task.Instances)
		proof, obstacle = pini.Prove(ctx, design, q, &e.executions)
		if obstacle == nil {
			result := composed(job, gadgets, q)
			result.FromPowerUp = proof.FromPowerUp
			if proof.Bounded {
				result.BoundedCycles = job.Spec.Cycles
			}
			return result, nil
		}
		reason = obstacle.Condition.String()
	}
	result, err := analyzeWhole(ctx, job, q)
	if err != nil {
		return nil, err
	}
	result.Gadgets, result.NotComposed = gadgets, reason
	isProved := result.Verdict == verdict.Secure || result.Part != nil && result.Part.Proved != nil
	if obstacle != nil && obstacle.Condition != verdict.OutOfScope && !isProved {
		result.Broken = &verdict.Origin{Wire: obstacle.Site, Verdict: verdict.Unknown, Obstacle: obstacle}
	}
	return result, nil
}

func composed(job *precise.Job, gadgets int, q masking.Question) *verdict.Result {
	result := job.Labels.Result()
	result.Verdict, result.Origins, result.Gadgets = verdict.Secure, nil, gadgets
	for id := range result.Wires {
		if wire := &result.Wires[id]; wire.Flagged {
			wire.Verdict, wire.Stage = verdict.Secure, verdict.ByPINI
		}
	}
	if !q.Simple() {
		result.Tuples, result.Uniform = &verdict.Coverage{}, tuples.Uniformity(job)
	}
	return result
}
