package witness

import (
	"cmp"
	"slices"

	"masklint/engine/internal/runs/ternary"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// tracer goes back from what a witness observes, along the ways that its public values leave open.
type tracer struct {
	*netlist.Netlist
	labels *labels.Labels
	forced netlist.Forced
	value  func(netlist.ID, int) bool
	// waitsFor gives the wire that each mask waits for, if it does.
	waitsFor map[netlist.ID]netlist.ID
	seen     map[verdict.Probe]bool
	todo     []verdict.Probe
}

// Control returns the inputs that open and shut the way of a witness's shares and masks, as far as the adversary
// picks them. With these values, what is observed is the same function of the rest whatever the other control is.
func Control(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, w *verdict.Witness) []verdict.Setting {
	t := &tracer{
		Netlist:  n,
		labels:   l,
		forced:   w.Forced(n),
		waitsFor: spec.WaitsFor(),
		seen:     map[verdict.Probe]bool{},
	}
	t.value = n.ReplayForced(t.forced, func(id netlist.ID, cycle int) bool { return w.Source(n, 0, id, cycle) })
	for _, p := range w.Observed {
		t.need(p.Wire, p.Cycle)
	}
	var settings []verdict.Setting
	undefined := n.Undefined()
	for ; len(t.todo) > 0; t.todo = t.todo[1:] {
		p := t.todo[0]
		t.follow(p.Wire, p.Cycle)
		isPort := n.Gates[p.Wire].Op == netlist.Input && !undefined[p.Wire]
		if isPort && t.isPublic(p.Wire) && spec.IsFree(p.Wire, p.Cycle-w.ResetCycles) {
			settings = append(settings, verdict.Setting{Input: p.Wire, Cycle: p.Cycle, High: t.value(p.Wire, p.Cycle)})
		}
	}
	slices.SortFunc(settings, func(a, b verdict.Setting) int { return cmp.Or(a.Cycle-b.Cycle, int(a.Input-b.Input)) })
	return settings
}

// PresetMonitors starts the registers that the assumptions read as unroll.PowerUp does, where a clear would set them.
func PresetMonitors(n *netlist.Netlist, spec *masking.Spec, w *verdict.Witness) {
	if len(spec.Assumed) == 0 {
		return
	}
	for id, feeds := range n.Feeding(spec.Assumed...) {
		if g := &n.Gates[id]; !feeds || g.Init != netlist.InitUnknown || g.Cleared != netlist.InitOne {
			continue
		}
		for side := range w.Runs {
			w.Runs[side].Preset(netlist.ID(id), true)
		}
	}
}

func (t *tracer) isPublic(id netlist.ID) bool { return t.labels.AllCycles[id] == 0 }

func (t *tracer) need(id netlist.ID, cycle int) {
	if p := (verdict.Probe{Wire: id, Cycle: cycle}); id > netlist.One && !t.seen[p] {
		t.seen[p] = true
		t.todo = append(t.todo, p)
	}
}

func (t *tracer) follow(id netlist.ID, cycle int) {
	g := &t.Gates[id]
	switch when, waits := t.waitsFor[id]; {
	case waits && cycle > 0:
		t.need(when, cycle-1)
		if !t.value(when, cycle-1) {
			t.need(id, cycle-1)
		}
	case g.Op == netlist.Reg && !t.forced(id, cycle):
		t.need(g.In[0], cycle-1)
	case g.Op > netlist.Reg:
		for _, in := range t.deciding(id, cycle) {
			t.need(in, cycle)
		}
	}
}

// deciding returns the inputs that a gate's function depends on. Public data beside shares and masks is no control.
func (t *tracer) deciding(id netlist.ID, cycle int) []netlist.ID {
	g := &t.Gates[id]
	var deciding []netlist.ID
	for _, gate := range ternary.Gating(g) {
		if !t.isPublic(gate) {
			continue
		}
		deciding = append(deciding, gate)
		if len(t.passing(g, cycle, gate)) == 0 {
			return []netlist.ID{gate}
		}
	}
	passing := g.Inputs()
	if g.Op == netlist.Mux && t.isPublic(g.In[2]) {
		passing = t.passing(g, cycle, g.In[2])
	}
	for _, in := range passing {
		if t.isPublic(id) || !t.isPublic(in) {
			deciding = append(deciding, in)
		}
	}
	return deciding
}

// passing returns the inputs that can change a gate's output, given the value of one.
func (t *tracer) passing(g *netlist.Gate, cycle int, given netlist.ID) []netlist.ID {
	return ternary.Passing(g, func(in netlist.ID) ternary.Word {
		if in != given {
			return ternary.Unknown
		}
		return ternary.Of(t.value(in, cycle))
	})
}
