// Package precise decides, for one probe on any wire, whether what it observes depends on a secret.
package precise

import (
	"context"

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
	result   *verdict.Result
	troubles []*trouble // by wire
}

// Analyze gives every wire its verdict at the first order.
func Analyze(ctx context.Context, job *Job) (*verdict.Result, error) {
	a := &analysis{Job: job, result: job.Labels.Result(), troubles: make([]*trouble, len(job.Netlist.Gates))}
	u := unroll.New(job.Netlist, job.Spec, job.Labels, job.Start())
	var probes []verdict.Probe
	for cycle := range max(job.Spec.Cycles, 1) {
		for id, wire := range a.result.Wires {
			if wire.Flagged && u.Start == unroll.Steady {
				probes = append(probes, verdict.Probe{Wire: netlist.ID(id), Cycle: u.Home(netlist.ID(id))})
			} else if wire.Flagged {
				probes = append(probes, verdict.Probe{Wire: netlist.ID(id), Cycle: cycle})
			}
		}
	}
	if err := a.examine(ctx, u, probes, verdict.Secure); err != nil {
		return nil, err
	}
	if u.Start == unroll.Steady {
		if err := a.proveEnabled(ctx); err != nil {
			return nil, err
		}
		if err := a.searchFromReset(ctx, u); err != nil {
			return nil, err
		}
	} else if !u.Repeats() {
		a.result.BoundedCycles = job.Spec.Cycles
	}
	a.result.Verdict = verdict.Secure
	for id, t := range a.troubles {
		wire := &a.result.Wires[id]
		if wire.Verdict = verdict.Secure; t != nil {
			wire.Verdict, wire.Stage, a.result.Verdict = t.verdict, verdict.ByLabels, max(a.result.Verdict, t.verdict)
		}
	}
	return a.result, a.findOrigins(ctx)
}

// examine decides probes, and records the verdicts from least on.
func (a *analysis) examine(ctx context.Context, u *unroll.Unroller, probes []verdict.Probe, least verdict.Verdict) error {
	s := newScene(ctx, u, a.Model, probes, a.Memo)
	if err := s.decideAll(ctx, a.Solver, a.Progress); err != nil {
		return err
	}
	record := func(t trouble) {
		if u.Start == unroll.Steady && u.Stateful(t.probe.Wire) {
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
		} else if wire := &a.result.Wires[site.Wire]; least == verdict.Secure {
			wire.Stage = max(wire.Stage, v.outcome.Stage)
		}
	}
	for _, probe := range s.left {
		record(trouble{verdict: verdict.Unknown, why: "the design is too large to unroll this far", probe: probe})
	}
	return nil
}

// searchFromReset looks for leaks in a real run, where a proof from unknown state failed.
func (a *analysis) searchFromReset(ctx context.Context, steady *unroll.Unroller) error {
	var open []netlist.ID
	for id, t := range a.troubles {
		if t != nil && t.verdict != verdict.Leak && steady.Stateful(netlist.ID(id)) {
			open = append(open, netlist.ID(id))
		}
	}
	if len(open) == 0 {
		return nil
	}
	depths, deepest := labels.Depths(a.Netlist), 0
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
