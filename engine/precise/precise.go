// Package precise decides, for one probe on any wire, whether what it observes depends on a secret.
package precise

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/control"
	"masklint/engine/internal/probeset"
	"masklint/engine/internal/sequences"
	"masklint/engine/internal/trial"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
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
	// Use, which may be nil, is as in engine.Task.
	Use func(netlist.ID) int
}

// Acceptance asks Accepts, if there is one.
func (j *Job) Acceptance(id netlist.ID, v verdict.Verdict) verdict.Acceptance {
	if j.Accepts == nil {
		return verdict.Open
	}
	return j.Accepts(id, v)
}

// With returns the same job under other labels on the inputs, which must keep their roles.
func (j *Job) With(spec *masking.Spec) *Job {
	other := *j
	other.Spec = spec
	other.Progress = func(int, int) {}
	other.Phase = nil
	other.Interim = nil
	return &other
}

// Start is where the job's cycles start.
func (j *Job) Start() unroll.Start {
	if j.Spec.Cycles > 0 {
		return unroll.Reset
	}
	return unroll.Steady
}

// searchCycles is how long after its pipeline has filled a wire with feedback is searched for leaks.
const searchCycles = 8

type analysis struct {
	*Job
	// quick leaves out the costly stages, for a search that no verdict rests on.
	quick bool
	// briefSteps, unless it is 0, makes each survey brief, and is its budget.
	briefSteps int
	// glance leaves out most others too.
	glance   bool
	troubles []*trouble      // by wire
	stages   []verdict.Stage // by wire: the last stage that a proof needed
	// complete is set if the proofs cover all cycles.
	complete bool
	// undecided holds the probes of a run from reset that are neither proved nor shown to leak.
	undecided *probeset.Set
	// leaking holds those that were shown to leak on the way.
	leaking probeset.Set
	// divide, if not nil, narrows each test to a shard's part.
	divide func(*trial.Request)
	// firstOpen is the first cycle of such a run in which a wire is not proved.
	firstOpen int
	interim   interim
}

func newAnalysis(job *Job, quick bool) *analysis {
	size := len(job.Netlist.Gates)
	return &analysis{
		Job:       job,
		quick:     quick,
		troubles:  make([]*trouble, size),
		stages:    make([]verdict.Stage, size),
		undecided: &probeset.Set{},
		firstOpen: job.Spec.Cycles,
	}
}

// Analyze gives every wire its verdict at the first order.
func Analyze(ctx context.Context, job *Job) (*verdict.Result, error) {
	a, result := newAnalysis(job, false), job.Labels.Result()
	err := a.decide(ctx, a.wiresWhere(job.Labels.Flagged))
	if err != nil {
		return nil, err
	}
	a.interim.proved = true
	if slices.ContainsFunc(a.troubles, func(t *trouble) bool { return t != nil }) {
		a.publish()
	}
	tested, err := a.testPart(ctx, result)
	if err != nil {
		return nil, err
	}
	tested.Mark(result)
	result.Timeline = a.timeline()
	if !a.complete {
		result.BoundedCycles = job.Spec.Cycles
	}
	if a.firstOpen < job.Spec.Cycles {
		result.ProvedCycles = a.firstOpen
	}
	result.Verdict = verdict.Secure
	for id := range netlist.ID(len(a.troubles)) {
		a.conclude(result, id)
	}
	result.Origins, err = a.findOrigins(ctx)
	for _, o := range result.Origins {
		// A search behind a waiver may decide what the first one did not.
		if o.Verdict == verdict.Leak {
			result.Wires[o.Wire].Verdict, result.Verdict = verdict.Leak, verdict.Leak
		}
	}
	return result, err
}

func (a *analysis) wiresWhere(holds func(netlist.ID) bool) []netlist.ID {
	var wires []netlist.ID
	for id := range netlist.ID(len(a.Netlist.Gates)) {
		if holds(id) {
			wires = append(wires, id)
		}
	}
	return wires
}

func (a *analysis) leaks(id netlist.ID) bool {
	return a.troubles[id] != nil && a.troubles[id].Verdict == verdict.Leak
}

// decide finds the trouble of each of some wires, which are in ascending order.
func (a *analysis) decide(ctx context.Context, wires []netlist.ID) error {
	if a.Spec.Cycles > 0 {
		return a.decideRun(ctx, wires)
	}
	a.announce("proving")
	u := unroll.New(a.Netlist, a.Spec, a.Labels, unroll.Steady)
	if err := a.examine(ctx, u, homeProbes(u, wires), verdict.Secure); err != nil {
		return err
	}
	a.complete = true
	a.publishNews()
	left, err := a.followSequences(ctx, u, func(id netlist.ID) bool { return a.needsRun(u, id) })
	if err != nil || a.assumes() {
		return err
	}
	return a.searchFromReset(ctx, left)
}

func (j *Job) assumes() bool { return len(j.Spec.Assumed) > 0 }

// needsRun reports whether only a run from reset can show a leak on a wire: no finite run leads up to
// unknown state, and the steady state knows nothing of assumptions.
func (j *Job) needsRun(u *unroll.Unroller, id netlist.ID) bool {
	return u.Unreplayable(id) || j.assumes()
}

// unconfirmed is what remains of an answer that needs a run.
func (j *Job) unconfirmed(probe verdict.Probe) decide.Answer {
	if j.assumes() {
		return decide.Answer{Probe: probe, Verdict: verdict.Unknown, Why: sequences.WhyAssumed}
	}
	return decide.Answer{Probe: probe, Verdict: verdict.Unknown, Why: decide.WhyFeedback}
}

func tooLarge(probe verdict.Probe) decide.Answer {
	return decide.Answer{Probe: probe, Verdict: verdict.Unknown, Why: "the design is too large to unroll this far"}
}

func (a *analysis) request(u *unroll.Unroller, probes []verdict.Probe) decide.Request {
	return decide.Request{
		Unroller: u,
		Model:    a.Model,
		Probes:   probes,
		Memo:     a.Memo,
		Solver:   a.Solver,
		Progress: a.Progress,
		Quick:    a.quick,
		Glance:   a.glance,
		Brief:    a.briefSteps > 0,
		Steps:    a.briefSteps,
	}
}

// record keeps a trouble, if it is the worst of its wire.
func (a *analysis) record(t trouble) {
	if t.worseThan(a.troubles[t.Wire]) {
		a.troubles[t.Wire] = new(t)
	}
}

// examine decides probes, and records the verdicts from least on.
func (a *analysis) examine(
	ctx context.Context, u *unroll.Unroller, probes []verdict.Probe, least verdict.Verdict,
) error {
	request := a.request(u, probes)
	request.LeaksOnly = least == verdict.Leak
	if a.Interim != nil && u.Start == unroll.Steady {
		request.Staged = a.publishStaged()
	}
	survey, err := decide.Examine(ctx, request)
	if err != nil {
		return err
	}
	record := func(answer decide.Answer) {
		if a.needsRun(u, answer.Wire) {
			answer = a.unconfirmed(answer.Probe)
		}
		if answer.Verdict >= least {
			a.record(trouble{Answer: answer, survey: survey})
		}
	}
	for answer := range survey.Answers() {
		if answer.Verdict != verdict.Secure {
			record(answer)
		} else if least == verdict.Secure {
			a.stages[answer.Wire] = max(a.stages[answer.Wire], answer.Stage)
		}
	}
	for _, probe := range survey.Left {
		record(tooLarge(probe))
	}
	return nil
}

// searchFromReset looks for leaks in the first cycles of a real run, with all its public inputs at once.
func (a *analysis) searchFromReset(ctx context.Context, open []netlist.ID) error {
	if len(open) == 0 {
		return nil
	}
	filled := control.NewFlow(a.Netlist, a.Spec).Filled()
	probes := probesOver(open, func(id netlist.ID) cycleRange {
		return cycleRange{first: int(filled[id]) + 1, last: int(filled[id]) + searchCycles}
	})
	return a.examine(ctx, unroll.New(a.Netlist, a.Spec, a.Labels, unroll.PowerUp), probes, verdict.Leak)
}
