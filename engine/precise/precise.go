// Package precise decides, for one probe on any wire, whether what it observes depends on a secret. It offers a part
// of what engine.Engine does to callers that have a Job of their own.
package precise

import (
	"context"

	"masklint/engine/internal/analysis"
	"masklint/engine/internal/frame"
	"masklint/engine/masking"
	"masklint/engine/verdict"
)

// Analyze gives every wire its verdict at the first order.
func Analyze(ctx context.Context, job *Job) (*verdict.Result, error) {
	return analysis.Decide(ctx, frame.New(job.inner()), masking.Question{Model: job.Model, Order: 1}, analysis.Gadgets{})
}

// Startup looks for first-order leaks in the cycles after reset, and round each asynchronous clear.
func Startup(ctx context.Context, job *Job, result *verdict.Result) (verdict.Startup, error) {
	return analysis.Startup(ctx, frame.New(job.inner()), result, analysis.StartupSteps(result))
}

// Revise gives the pending wires their verdicts, beside the known ones of the others.
func Revise(ctx context.Context, job *Job, known []verdict.Wire, pending []bool) (*verdict.Result, error) {
	return analysis.Revise(ctx, frame.New(job.inner()), known, pending)
}

// SingleLeaks returns the origins that leak under one probe.
func SingleLeaks(origins []verdict.Origin) []verdict.Origin { return frame.SingleLeaks(origins) }

// About returns the origins that may tell something about a secret.
func About(secret int, origins []verdict.Origin) []verdict.Origin {
	return frame.About(secret, origins)
}
