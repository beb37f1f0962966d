package engine

import (
	"context"

	"masklint/engine/precise"
	"masklint/engine/verdict"
)

// Look searches the wires round an edit for leaks, at a small part of the cost of Analyze. What it
// finds is true, but it has its own budgets, so Analyze may find more, or less.
func (e *Engine) Look(ctx context.Context, task Task, focus precise.Focus) (*precise.Sight, error) {
	return precise.Look(ctx, e.newJob(task), focus)
}

// Revise decides the wires that are pending, and takes the others' verdicts as known. Its result is
// marked as interim, for the same reason, and has only the origins among the pending wires.
func (e *Engine) Revise(ctx context.Context, task Task, known []verdict.Wire, pending []bool) (*verdict.Result, error) {
	return precise.Revise(ctx, e.newJob(task), known, pending)
}
