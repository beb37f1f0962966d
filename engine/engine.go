// Package engine answers a question about a labelled netlist. It knows nothing of files or positions.
package engine

import (
	"context"
	"errors"

	"masklint/engine/compose"
	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/paper"
	"masklint/engine/precise"
	"masklint/engine/smt"
	"masklint/engine/tuples"
	"masklint/engine/verdict"
)

// Engine remembers the cones that it has decided. It is safe for concurrent use.
type Engine struct {
	solvers smt.Solvers
	memo    decide.Memo
}

// Task is a question about a netlist.
type Task struct {
	Netlist  *netlist.Netlist
	Spec     *masking.Spec
	Question masking.Question
	// Gadgets are the instances whose PINI proofs may decide the design.
	Gadgets []compose.Gadget
	// Group tells which origins share one witness. If it is nil, each gets its own.
	Group func(netlist.ID) int
	// Progress, if not nil, is told how many observations are decided.
	Progress func(done, total int)
}

// New returns an engine. Without Z3, what only a solver could decide stays open.
func New(solvers smt.Solvers) *Engine { return &Engine{solvers: solvers} }

// Solved is the number of cones that had to be worked out, and were not remembered.
func (e *Engine) Solved() int { return e.memo.Solved() }

// Analyze answers a task.
func (e *Engine) Analyze(ctx context.Context, task Task) (*verdict.Result, error) {
	q := task.Question
	simple := q.Simple()
	if q.Structural && !simple {
		return nil, errors.New("labels alone say nothing about a higher order or a composition notion")
	}
	job := &precise.Job{Netlist: task.Netlist, Spec: task.Spec, Labels: labels.Compute(task.Netlist, task.Spec), Model: q.Model, Memo: &e.memo, Group: task.Group, Progress: task.Progress}
	if q.Structural {
		return job.Labels.Result(), nil
	}
	if job.Group == nil {
		job.Group = func(id netlist.ID) int { return int(id) }
	}
	if job.Progress == nil {
		job.Progress = func(int, int) {}
	}
	if e.solvers.Z3 != nil {
		job.Solver = smt.Satisfier(e.solvers.Z3)
	}
	if q.CrossCheck {
		if err := paper.CrossCheck(ctx, job, job.Solver, smt.Satisfier(e.solvers.CVC5)); err != nil {
			return nil, err
		}
	}
	if q.Paper {
		return paper.Analyze(ctx, job)
	}
	var notComposed error
	if task.Gadgets != nil && q.Notion != masking.SNI {
		if notComposed = compose.Check(task.Netlist, task.Spec, job.Labels, q, task.Gadgets); notComposed == nil {
			return composed(job, len(task.Gadgets), simple), nil
		}
	}
	analyze := precise.Analyze
	if !simple {
		analyze = func(ctx context.Context, job *precise.Job) (*verdict.Result, error) {
			return tuples.Analyze(ctx, job, q)
		}
	}
	result, err := analyze(ctx, job)
	if err == nil && notComposed != nil {
		result.Gadgets, result.NotComposed = len(task.Gadgets), notComposed.Error()
	}
	return result, err
}

func composed(job *precise.Job, gadgets int, simple bool) *verdict.Result {
	result := job.Labels.Result()
	result.Verdict, result.Origins, result.Gadgets = verdict.Secure, nil, gadgets
	for id := range result.Wires {
		if wire := &result.Wires[id]; wire.Flagged {
			wire.Verdict, wire.Stage = verdict.Secure, verdict.ByPINI
		}
	}
	if !simple {
		result.Tuples, result.Uniform = &verdict.Coverage{}, tuples.Uniformity(job)
	}
	return result
}
