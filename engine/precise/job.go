package precise

import (
	"masklint/engine/internal/frame"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Job is a labelled netlist, and the means to analyse it.
type Job frame.Job

func (j *Job) inner() *frame.Job { return (*frame.Job)(j) }

// Acceptance asks Accepts, if there is one.
func (j *Job) Acceptance(id netlist.ID, v verdict.Verdict) verdict.Acceptance {
	return j.inner().Acceptance(id, v)
}

// With returns the same job under other labels on the inputs, which must keep their roles.
func (j *Job) With(spec *masking.Spec) *Job { return (*Job)(j.inner().With(spec)) }

// Start is where the job's cycles start.
func (j *Job) Start() unroll.Start { return j.inner().Start() }

// Steer adds its control to each witness of some origins, and the first values that its assumptions need.
func (j *Job) Steer(origins []verdict.Origin) { j.inner().Steer(origins) }
