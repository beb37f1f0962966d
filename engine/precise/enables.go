package precise

import (
	"context"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// pipeline describes the registers, other than public ones, that a wire reads in any cycle.
type pipeline struct {
	// enable is the public wire under which they all load, times two, plus one if it acts at 0.
	enable int
	depth  int
}

const (
	noEnable     = 0
	mixedEnables = -1
)

func (a *analysis) pipelines(u *unroll.Unroller) []pipeline {
	n := a.Netlist
	all := make([]pipeline, len(n.Gates))
	join := func(p *pipeline, other pipeline) {
		if p.depth = max(p.depth, other.depth); p.enable == noEnable {
			p.enable = other.enable
		} else if other.enable != noEnable && other.enable != p.enable {
			p.enable = mixedEnables
		}
	}
	for id := n.InputEnd(); int(id) < len(n.Gates); id++ {
		load, holds := u.Enable(id)
		data, enable, low := load.Data, load.Enable, load.Low
		switch {
		case a.Labels.AllCycles[id] == 0:
		case n.Gates[id].Op != netlist.Reg:
			for _, in := range n.Gates[id].Inputs() {
				join(&all[id], all[in])
			}
		case !holds || data >= id || a.Labels.AllCycles[enable] != 0:
			all[id].enable = mixedEnables
		default:
			all[id] = pipeline{2*int(enable) + map[bool]int{true: 1}[low], all[data].depth + 1}
			join(&all[id], all[data])
		}
	}
	return all
}

// proveEnabled decides pipelines whose registers all wait for one public enable.
//
// A cycle in which the enable is off changes none of them, and what it draws is never read again.
// So each run looks, in any one cycle, like a run from reset in which the enable was on until then,
// with public registers at some value. Past the pipeline's depth those runs are all alike. A
// transition can span an idle cycle, which this does not cover.
func (a *analysis) proveEnabled(ctx context.Context, steady *unroll.Unroller) error {
	if a.Model&masking.Transition != 0 {
		return nil
	}
	var open []netlist.ID
	pipelines, deepest := a.pipelines(steady), 0
	for id, t := range a.troubles {
		if t != nil && t.verdict == verdict.Unknown && pipelines[id].enable > 0 {
			open, deepest = append(open, netlist.ID(id)), max(deepest, pipelines[id].depth)
		}
	}
	var probes []verdict.Probe
	for cycle := 0; open != nil && cycle <= deepest; cycle++ {
		for _, id := range open {
			if cycle <= pipelines[id].depth {
				probes = append(probes, verdict.Probe{Wire: id, Cycle: cycle})
			}
		}
	}
	if probes == nil {
		return nil
	}
	s := newScene(ctx, unroll.New(a.Netlist, a.Spec, a.Labels, unroll.Enabled), a.Model, probes, a.Memo)
	if err := s.decideAll(ctx, a.Solver, a.Progress, a.quick); err != nil {
		return err
	}
	proved := make([]int, len(a.troubles))
	for _, site := range s.sites {
		if outcome := s.views[site.view].outcome; outcome.Verdict == verdict.Secure {
			proved[site.Wire]++
			a.stages[site.Wire] = max(a.stages[site.Wire], outcome.Stage)
			if proved[site.Wire] > pipelines[site.Wire].depth {
				a.troubles[site.Wire] = nil
			}
		}
	}
	return nil
}
