// Package frame holds what every method works within: the runs that a verdict ranges over, the effort that may be
// spent, and the scope that an answer has. It decides nothing.
package frame

import (
	"fmt"
	"slices"

	"masklint/engine/internal/runs/sequences"
	"masklint/engine/masking"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Frame is a job, with its runs and its effort.
type Frame struct {
	*Job
	Runs   *Runs
	Effort Effort
}

// New returns the frame of a job, at the first level of the effort that its question asks for.
func New(job *Job) Frame {
	f := Frame{Job: new(*job), Runs: newRuns(job), Effort: Effort{Times: 1, Most: job.Question.Effort}}
	f.Spec = f.Runs.spec
	return f
}

// With returns the same frame under other labels on the inputs, which must keep their roles. Nobody watches its work.
func (f Frame) With(spec *masking.Spec) Frame {
	f.Job = f.Job.With(spec)
	f.Runs = f.Runs.under(spec)
	return f
}

// Announce tells whoever watches what kind of work begins.
func (f Frame) Announce(phase string) {
	if f.Effort.Times > 1 {
		phase = fmt.Sprintf("%s at effort %d", phase, f.Effort.Times)
	}
	if f.Phase != nil {
		f.Phase(phase)
	}
}

// Sequences returns the means to follow the control of an unrolling, with this effort.
func (f Frame) Sequences(u *unroll.Unroller) *sequences.Design {
	design := sequences.New(u, f.Model)
	design.Effort = f.Effort.Times
	design.LongerResets = f.Runs.takesLongerResets()
	return design
}

// AsInterim returns what is known as it may be shown before the analysis has ended: never secure, bounded as the
// question is, and without the proofs of single probes where it is about several.
func AsInterim(spec *masking.Spec, q masking.Question, known verdict.Result) *verdict.Result {
	known.Interim = true
	known.Verdict = max(known.Verdict, verdict.Unknown)
	asked(spec).Mark(&known)
	if q.Order > 1 {
		known.Wires = slices.Clone(known.Wires)
		known.WithdrawProofs()
	}
	return &known
}

// Publish hands what is known to whoever watches.
func (f Frame) Publish(known *verdict.Result) {
	if f.Interim != nil {
		f.Interim(AsInterim(f.Spec, f.Question, *known))
	}
}

// Taking returns the same frame with other stages, and their usual budgets.
func (f Frame) Taking(stages Stages) Frame {
	f.Effort.Stages = stages
	f.Effort.SurveySteps = 0
	return f
}
