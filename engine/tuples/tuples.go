// Package tuples decides properties of several probes at once: higher orders, and the composition notions. It offers
// a part of what engine.Engine does to callers that have a precise.Job of their own.
package tuples

import (
	"context"

	"masklint/engine/internal/analysis"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/tuplesearch"
	"masklint/engine/masking"
	"masklint/engine/precise"
	"masklint/engine/verdict"
)

func frameOf(job *precise.Job) frame.Frame { return frame.New((*frame.Job)(job)) }

// Analyze adds the verdict on tuples to the first-order one.
func Analyze(ctx context.Context, job *precise.Job, question masking.Question) (*verdict.Result, error) {
	return analysis.Decide(ctx, frameOf(job), question, analysis.Gadgets{})
}

// Startup adds to a result the tuples that leak just after reset, or round an asynchronous clear.
func Startup(ctx context.Context, job *precise.Job, order int, result *verdict.Result) error {
	return tuplesearch.Startup(ctx, frameOf(job), order, result, tuplesearch.StartupSteps)
}

// Uniformity decides whether all output shares but the last are jointly uniform for every secret.
func Uniformity(job *precise.Job) verdict.Verdict { return tuplesearch.Uniformity(frameOf(job)) }
