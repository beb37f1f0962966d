package frame

import (
	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// Job is a labelled netlist, and the means to analyse it.
type Job struct {
	Netlist *netlist.Netlist
	Spec    *masking.Spec
	Labels  *labels.Labels
	Model   masking.Model
	Memo    *decide.Memo
	Solver  decide.Satisfier
	// Group tells which origins share one witness.
	Group    func(netlist.ID) int
	Progress func(done, total int)
	// Phase and Interim, which may be nil, are as in engine.Task.
	Phase   func(name string)
	Interim func(*verdict.Result)
	// Question says how much to test, and which shard to take.
	Question masking.Question
	// Accepts, if not nil, tells how far the user has accepted a problem that starts at a wire.
	Accepts func(netlist.ID, verdict.Verdict) verdict.Acceptance
	// AcceptsProbe, which may be nil, and ChangedSinceRecord are as in engine.Task.
	AcceptsProbe       func(at netlist.ID, probe verdict.Member, v verdict.Verdict) verdict.Acceptance
	ChangedSinceRecord bool
	// Use, which may be nil, is as in engine.Task.
	Use func(netlist.ID) int
	// Measured, which may be nil, is as in engine.Task.
	Measured func(verdict.Work)
}

// Acceptance asks Accepts, if there is one.
func (j *Job) Acceptance(id netlist.ID, v verdict.Verdict) verdict.Acceptance {
	if j.Accepts == nil {
		return verdict.Open
	}
	return j.Accepts(id, v)
}

// TupleAcceptance is the least of an origin's probes.
func (j *Job) TupleAcceptance(o *verdict.Origin) verdict.Acceptance {
	least := j.Acceptance(o.Wire, o.Verdict)
	for _, probe := range o.AllMembers() {
		if least != verdict.Open && j.AcceptsProbe != nil {
			least = min(least, j.AcceptsProbe(o.Wire, probe, o.Verdict))
		}
	}
	return least
}

// With returns the same job under other labels on the inputs, which must keep their roles.
func (j *Job) With(spec *masking.Spec) *Job {
	other := *j
	other.Spec = spec
	other.Progress = func(int, int) {}
	other.Phase = nil
	other.Interim = nil
	other.Measured = nil
	return &other
}

// Start is where the job's cycles start.
func (j *Job) Start() unroll.Start {
	if j.Spec.Cycles > 0 {
		return unroll.Reset
	}
	return unroll.Steady
}

// Steer adds its control to each witness of some origins, and the first values that its assumptions need.
func (j *Job) Steer(origins []verdict.Origin) {
	for _, o := range origins {
		if o.Witness != nil {
			witness.PresetMonitors(j.Netlist, j.Spec, o.Witness)
			o.Witness.Control = witness.Control(j.Netlist, j.Spec, j.Labels, o.Witness)
		}
	}
}
