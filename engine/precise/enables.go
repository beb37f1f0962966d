package precise

import (
	"context"
	"maps"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// pipeline describes the registers, other than public ones, that a wire reads in any cycle.
type pipeline struct {
	// enable is the public wire under which they all load. It is the zero value if there are none.
	enable enable
	// mixed is set if there is no such wire.
	mixed bool
	depth int
}

type enable struct {
	wire netlist.ID
	low  bool
}

// waits reports whether the wire has registers, and they all wait for one enable.
func (p *pipeline) waits() bool { return p.enable != enable{} && !p.mixed }

func (p *pipeline) join(other pipeline) {
	p.depth = max(p.depth, other.depth)
	if p.enable == (enable{}) {
		p.enable = other.enable
	}
	p.mixed = p.mixed || other.mixed || other.enable != enable{} && other.enable != p.enable
}

func (a *analysis) pipelines(u *unroll.Unroller) []pipeline {
	n := a.Netlist
	all := make([]pipeline, len(n.Gates))
	for id := n.InputEnd(); int(id) < len(n.Gates); id++ {
		if a.Labels.AllCycles[id] == 0 {
			continue
		}
		if n.Gates[id].Op != netlist.Reg {
			for _, in := range n.Gates[id].Inputs() {
				all[id].join(all[in])
			}
			continue
		}
		load, waits := u.Enable(id)
		if !waits || load.Data >= id || a.Labels.AllCycles[load.Enable] != 0 {
			all[id].mixed = true
			continue
		}
		all[id] = pipeline{enable: enable{wire: load.Enable, low: load.Low}, depth: all[load.Data].depth + 1}
		all[id].join(all[load.Data])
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
	isUnknown := func(id netlist.ID) bool { return a.inTrouble(id) && a.troubles[id].Verdict == verdict.Unknown }
	if a.Model&masking.Transition != 0 || a.wiresWhere(isUnknown) == nil {
		return nil
	}
	pipelines := a.pipelines(steady)
	open := a.wiresWhere(func(id netlist.ID) bool { return isUnknown(id) && pipelines[id].waits() })
	// A mask that waits for the same enable is fresh at each load.
	byLoading := map[netlist.ID][]netlist.ID{}
	for _, id := range open {
		loading, on := netlist.Zero, pipelines[id].enable
		if !on.low && slices.ContainsFunc(a.Spec.Randoms, func(r masking.Random) bool { return r.When == on.wire }) {
			loading = on.wire
		}
		byLoading[loading] = append(byLoading[loading], id)
	}
	for _, loading := range slices.Sorted(maps.Keys(byLoading)) {
		u := unroll.New(a.Netlist, a.Spec, a.Labels, unroll.Enabled)
		u.Loading = loading
		if err := a.proveLoads(ctx, u, byLoading[loading], pipelines); err != nil {
			return err
		}
	}
	return nil
}

func (a *analysis) proveLoads(ctx context.Context, u *unroll.Unroller, open []netlist.ID, pipelines []pipeline) error {
	probes := probesOver(open, func(id netlist.ID) cycleRange { return cycleRange{last: pipelines[id].depth} })
	survey, err := a.survey(ctx, u, probes)
	if err != nil {
		return err
	}
	provedCycles := make([]int, len(a.troubles))
	for answer := range survey.Answers() {
		if answer.Verdict != verdict.Secure {
			continue
		}
		provedCycles[answer.Wire]++
		a.stages[answer.Wire] = max(a.stages[answer.Wire], answer.Stage)
		if provedCycles[answer.Wire] > pipelines[answer.Wire].depth {
			a.troubles[answer.Wire] = nil
		}
	}
	return nil
}
