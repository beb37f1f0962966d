package trial

import (
	"context"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/masking"
	"masklint/engine/verdict"
)

// locate finds the probes that see a hit, each under the weakest model in which it does.
func (t *trial) locate(ctx context.Context, p *panel, found findings) {
	fixed := &search{hits: found.fixed, runs: found.runs, clean: make([]bool, len(p.views))}
	surveyed := &search{hits: found.surveyed, runs: found.runs, clean: make([]bool, len(p.views)), surveyed: true}
	for i := 0; i < len(p.sites) && ctx.Err() == nil; i++ {
		s := &p.sites[i]
		leak := t.leakAt(p, s, fixed)
		if leak == nil {
			leak = t.leakAt(p, s, surveyed)
		}
		if leak == nil {
			continue
		}
		state := &t.wires[s.Wire]
		if state.suspected == nil || !state.suspected.isSure() && leak.isSure() {
			state.since = s.Cycle
		}
		leak.Since = state.since
		state.latest = leak
		if !state.leaks && leak.betterThan(state.suspected) {
			state.suspected = leak
		}
	}
}

// search is for the hits of one kind.
type search struct {
	hits     hits
	runs     int
	surveyed bool
	// clean marks the views that hold none.
	clean []bool
}

func (t *trial) leakAt(p *panel, s *site, in *search) *Leak {
	leak := p.leakUnder(masking.Stable, s.Probe, in.hits, in.runs)
	if leak == nil {
		leak = t.inherited(p, s.Probe, in.surveyed)
	}
	for _, model := range weakerModels(p.model)[1:] {
		if leak == nil && (model&masking.Glitch == 0 || !in.clean[s.view]) {
			leak = p.leakUnder(model, s.Probe, in.hits, in.runs)
		}
	}
	if leak == nil {
		in.clean[s.view] = true
	}
	return leak
}

// weakerModels lists the models within one, from the weakest up to itself.
func weakerModels(model masking.Model) []masking.Model {
	all := []masking.Model{masking.Stable, masking.Glitch, masking.Transition, masking.GlitchTransition}
	return slices.DeleteFunc(all, func(weaker masking.Model) bool { return weaker&^model != 0 })
}

func (p *panel) leakUnder(model masking.Model, probe verdict.Probe, found hits, runs int) *Leak {
	if len(found) == 0 {
		return nil
	}
	x := found.best(p.observe(model, probe), &p.marks)
	if x == nil {
		return nil
	}
	difference := x.suspicion(runs)
	difference.Observed = p.wiresOf(x.nodes, model, probe)
	return &Leak{Probes: []verdict.Probe{probe}, Model: model, Difference: difference}
}

// wiresOf restates some nodes as wires that a probe sees, so that they outlast their window.
func (p *panel) wiresOf(nodes []lanes.Node, model masking.Model, probe verdict.Probe) (wires []verdict.Probe) {
	o := p.window.Observe(model, probe)
	for i, value := range o.Values {
		if slices.Contains(nodes, lanes.Node(value.Node())) {
			wires = append(wires, o.Wires[i])
		}
	}
	return wires
}

// inherited returns the leak of an input whose whole observation a probe has too, or nil.
func (t *trial) inherited(p *panel, probe verdict.Probe, surveyed bool) (leak *Leak) {
	for _, in := range p.window.Parts(probe, p.model) {
		part := t.wires[in].latest
		if part == nil || part.surveyed != surveyed || leak != nil && leak.seeming >= part.seeming {
			continue
		}
		// In the steady state, any cycle stands for all.
		if cycle := part.Probes[0].Cycle; cycle == probe.Cycle || t.Start.IsSteady() {
			leak = &Leak{
				Probes:     []verdict.Probe{{Wire: probe.Wire, Cycle: cycle}},
				Model:      part.Model | masking.Glitch,
				Difference: part.Difference,
			}
		}
	}
	return leak
}

// betterThan ranks a leak of the fixed secrets above one of the survey, one that is sure above one that is
// not, and then by model and by size. other may be nil.
func (l *Leak) betterThan(other *Leak) bool {
	switch {
	case other == nil:
		return true
	case l.surveyed != other.surveyed:
		return other.surveyed
	case l.isSure() != other.isSure():
		return l.isSure()
	case l.isSure() && l.Model != other.Model:
		return l.Model < other.Model
	}
	return l.seeming > other.seeming
}
