// Package precise decides, for one probe on any wire, whether what it observes depends on a secret.
package precise

import (
	"context"

	"masklint/engine/decide"
	"masklint/engine/internal/control"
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
	// Accepts, if not nil, tells how far the user has accepted a problem that starts at a wire.
	Accepts func(netlist.ID, verdict.Verdict) verdict.Acceptance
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
	other.Spec, other.Progress = spec, func(int, int) {}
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

// trouble is the worst that was found on a wire that is not secure.
type trouble struct {
	verdict verdict.Verdict
	why     string
	probe   verdict.Probe
	scene   *scene
	claim   *witness.Claim
	// settled is set if the wire's settled value leaks on its own.
	settled bool
}

func (t *trouble) worseThan(other *trouble) bool {
	switch {
	case other == nil || t.verdict != other.verdict:
		return other == nil || t.verdict > other.verdict
	case t.settled != other.settled:
		return t.settled
	}
	return t.verdict == verdict.Leak && t.claim.Gap() > other.claim.Gap()
}

type analysis struct {
	*Job
	// quick leaves out the costly stages, for a search that no verdict rests on.
	quick    bool
	troubles []*trouble      // by wire
	stages   []verdict.Stage // by wire: the last stage that a proof needed
	// complete is set if the proofs cover all cycles.
	complete bool
}

func newAnalysis(job *Job, quick bool) *analysis {
	size := len(job.Netlist.Gates)
	return &analysis{Job: job, quick: quick, troubles: make([]*trouble, size), stages: make([]verdict.Stage, size)}
}

// Analyze gives every wire its verdict at the first order.
func Analyze(ctx context.Context, job *Job) (*verdict.Result, error) {
	a, result := newAnalysis(job, false), job.Labels.Result()
	err := a.decide(ctx, a.wiresWhere(job.Labels.Flagged))
	if err != nil {
		return nil, err
	}
	if !a.complete {
		result.BoundedCycles = job.Spec.Cycles
	}
	result.Verdict = verdict.Secure
	for id, t := range a.troubles {
		wire := &result.Wires[id]
		if t == nil {
			wire.Verdict, wire.Stage = verdict.Secure, a.stages[id]
		} else {
			wire.Verdict, result.Verdict = t.verdict, max(result.Verdict, t.verdict)
		}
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
	return a.troubles[id] != nil && a.troubles[id].verdict == verdict.Leak
}

// decide finds the trouble of each of some wires, which are in ascending order.
func (a *analysis) decide(ctx context.Context, wires []netlist.ID) error {
	u := unroll.New(a.Netlist, a.Spec, a.Labels, a.Start())
	var probes []verdict.Probe
	for cycle := range max(a.Spec.Cycles, 1) {
		for _, id := range wires {
			probe := verdict.Probe{Wire: id, Cycle: cycle}
			if u.Start == unroll.Steady {
				probe.Cycle = u.Home(id)
			}
			probes = append(probes, probe)
		}
	}
	if err := a.examine(ctx, u, probes, verdict.Secure); err != nil {
		return err
	}
	if u.Start != unroll.Steady {
		a.complete = u.RepeatsUnder(a.Model)
		return nil
	}
	a.complete = true
	if err := a.proveEnabled(ctx, u); err != nil {
		return err
	}
	return a.searchFromReset(ctx, u)
}

// examine decides probes, and records the verdicts from least on.
func (a *analysis) examine(
	ctx context.Context, u *unroll.Unroller, probes []verdict.Probe, least verdict.Verdict,
) error {
	s := newScene(ctx, u, a.Model, probes, a.Memo)
	if err := s.decideAll(ctx, a.Solver, a.Progress, a.quick); err != nil {
		return err
	}
	record := func(t trouble) {
		if u.Unreplayable(t.probe.Wire) {
			// Only a run from reset can show it.
			t = trouble{verdict: verdict.Unknown, why: decide.WhyFeedback, probe: t.probe}
		}
		if t.verdict >= least && t.worseThan(a.troubles[t.probe.Wire]) {
			a.troubles[t.probe.Wire] = new(t)
		}
	}
	for _, site := range s.sites {
		v := &s.views[site.view]
		if claim := s.leaks[site.value.Node()]; claim != nil {
			record(trouble{verdict: verdict.Leak, probe: site.Probe, scene: s, claim: claim, settled: true})
		} else if v.outcome.Verdict != verdict.Secure {
			record(trouble{verdict: v.outcome.Verdict, why: v.outcome.Why, probe: site.Probe, scene: s, claim: v.claim})
		} else if least == verdict.Secure {
			a.stages[site.Wire] = max(a.stages[site.Wire], v.outcome.Stage)
		}
	}
	for _, probe := range s.left {
		record(trouble{verdict: verdict.Unknown, why: "the design is too large to unroll this far", probe: probe})
	}
	return nil
}

// searchFromReset looks for leaks in a real run, where a proof from unknown state failed.
func (a *analysis) searchFromReset(ctx context.Context, steady *unroll.Unroller) error {
	open := a.wiresWhere(func(id netlist.ID) bool { return a.troubles[id] != nil && !a.leaks(id) && steady.Stateful(id) })
	if len(open) == 0 {
		return nil
	}
	depths, deepest := control.NewFlow(a.Netlist, a.Spec).Filled(), 0
	for _, id := range open {
		deepest = max(deepest, int(depths[id]))
	}
	var probes []verdict.Probe
	for cycle := range deepest + searchCycles + 1 {
		for _, id := range open {
			if filled := cycle - int(depths[id]); 0 < filled && filled <= searchCycles {
				probes = append(probes, verdict.Probe{Wire: id, Cycle: cycle})
			}
		}
	}
	return a.examine(ctx, unroll.New(a.Netlist, a.Spec, a.Labels, unroll.PowerUp), probes, verdict.Leak)
}
