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

type (
	// Job is a labelled netlist, and the means to analyse it.
	Job = frame.Job
	// Focus says where to look after an edit.
	Focus = analysis.Focus
	// Breadth is how far a look goes.
	Breadth = analysis.Breadth
	// Sight is what a look has found.
	Sight = analysis.Sight
)

// Each look costs several times as much as the one before.
const (
	Narrow = analysis.Narrow
	Wide   = analysis.Wide
	Widest = analysis.Widest
)

// PlainGap is the difference of probabilities from which on every look finds a leak.
const PlainGap = analysis.PlainGap

// Analyze gives every wire its verdict at the first order.
func Analyze(ctx context.Context, job *Job) (*verdict.Result, error) {
	return analysis.Decide(ctx, frame.New(job), masking.Question{Model: job.Model, Order: 1}, analysis.Gadgets{})
}

// Startup looks for first-order leaks in the cycles after reset, and round each asynchronous clear.
func Startup(ctx context.Context, job *Job, result *verdict.Result) (verdict.Startup, error) {
	return analysis.Startup(ctx, frame.New(job), result)
}

// Look searches the cheapest instances of a focus for leaks. It returns nil if there is nothing that it can afford.
func Look(ctx context.Context, job *Job, focus Focus) (*Sight, error) {
	return analysis.Look(ctx, frame.New(job), focus)
}

// Revise gives the pending wires their verdicts, beside the known ones of the others.
func Revise(ctx context.Context, job *Job, known []verdict.Wire, pending []bool) (*verdict.Result, error) {
	return analysis.Revise(ctx, frame.New(job), known, pending)
}

// SingleLeaks returns the origins that leak under one probe.
func SingleLeaks(origins []verdict.Origin) []verdict.Origin { return frame.SingleLeaks(origins) }

// About returns the origins that may tell something about a secret.
func About(secret int, origins []verdict.Origin) []verdict.Origin {
	return frame.About(secret, origins)
}
