package tuplesearch

import (
	"fmt"
	"slices"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// internal is the output index of a probe that is on no output.
const internal = -1

// probe is one choice of the adversary.
type probe struct {
	// at is one wire, or under PINI all the outputs of one share index.
	at []verdict.Probe
	unroll.Observation
	output int
	label  labels.Label
	// twins holds the other wires that show the same, and so are not tried.
	twins map[netlist.ID]bool
	// index is its place among the arranged probes.
	index int
}

// cycles returns the cycles in which probes may sit. In the steady state, probes further apart
// than the deepest pipeline share no fresh bit, so moving them further changes nothing. That holds
// only without feedback: unroll.FreeControl cuts the public loops, and remembers finds the others.
func cycles(u *unroll.Unroller, order int) (first, last int) {
	if u.Spec.Cycles > 0 {
		return 0, u.Spec.Cycles - 1
	}
	depth := int(slices.Max(u.Depths())) + 1
	first = u.Home(netlist.Zero) + depth
	return first, first + (order-1)*(depth+1)
}

// listProbes returns the distinct probes, or false if they do not fit into the unrolling. Input
// ports carry probes here, since one of them can complete what another probe sees.
func (s *search) listProbes() (probes []*probe, complete bool) {
	list := &probeList{search: s, seen: map[string]*probe{}}
	for cycle := s.first; cycle <= s.last && list.fits(); cycle++ {
		list.addCycle(cycle)
	}
	return list.probes, list.fits()
}

// probedWires returns those that carry a probe which sees a share or a mask.
func (s *search) probedWires() (wires []netlist.ID) {
	for id := range netlist.ID(len(s.Netlist.Gates)) {
		if s.Labels.AllCycles[id] != 0 && s.Spec.Probes(id) && (s.excluded == nil || !s.excluded[id]) {
			wires = append(wires, id)
		}
	}
	return wires
}

// probeList collects probes that see different things.
type probeList struct {
	*search
	probes []*probe
	seen   map[string]*probe
}

func (l *probeList) fits() bool { return !l.u.Exhausted() && len(l.probes) <= maxProbes }

func (l *probeList) addCycle(cycle int) {
	widest, _ := l.u.Widest(l.probedWires(), cycle, l.Model)
	for _, id := range widest {
		if cycle == l.first || !l.u.Start.IsSteady() || l.u.Varying(id) {
			l.add(internal, verdict.Probe{Wire: id, Cycle: cycle})
		}
	}
	l.addOutputs(cycle)
}

func (l *probeList) add(output int, at ...verdict.Probe) {
	p := &probe{at: at, Observation: l.u.Observe(l.Model, at...), output: output}
	nodes := make([]int, len(p.Values))
	for i, value := range p.Values {
		nodes[i] = value.Node()
		p.label |= l.Labels.AllCycles[p.Wires[i].Wire]
	}
	slices.Sort(nodes)
	if p.label == 0 {
		return
	}
	key := fmt.Sprint(output, nodes)
	switch first := l.seen[key]; {
	case first == nil:
		l.seen[key] = p
		l.probes = append(l.probes, p)
	case first.twins == nil:
		first.twins = map[netlist.ID]bool{at[0].Wire: true}
	default:
		first.twins[at[0].Wire] = true
	}
}

// addOutputs probes each output bit under SNI, and all those of one share index together under PINI.
func (l *probeList) addOutputs(cycle int) {
	for index, wires := range l.outputsByIndex() {
		together := make([]verdict.Probe, len(wires))
		for i, id := range wires {
			together[i] = verdict.Probe{Wire: id, Cycle: cycle}
			if l.question.Notion == masking.SNI {
				l.add(index, together[i])
			}
		}
		if l.question.Notion == masking.PINI {
			l.add(index, together...)
		}
	}
}

func (s *search) outputsByIndex() (byIndex [][]netlist.ID) {
	for _, output := range s.Spec.Outputs {
		for index, share := range output.Shares {
			if index == len(byIndex) {
				byIndex = append(byIndex, nil)
			}
			byIndex[index] = append(byIndex[index], s.Netlist.WithFirstHalves(share)...)
		}
	}
	return byIndex
}

func observe(tuple []*probe) (o unroll.Observation) {
	for _, p := range tuple {
		for i, value := range p.Values {
			if !slices.Contains(o.Values, value) && !slices.Contains(o.Values, value.Not()) {
				o.Values, o.Wires = append(o.Values, value), append(o.Wires, p.Wires[i])
			}
		}
	}
	return o
}
