package coremap

import (
	"slices"

	"masklint/engine/labels"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
)

// wires holds, by wire, what does not depend on the columns.
type wires struct {
	*finding.Target
	// states are those over all the cycles that were asked about.
	states    []State
	instances []int
	// causes has the finding at which each wire's trouble starts, and distances the gates on the way from it.
	causes    []*finding.Finding
	distances []int32
	// stages is nil unless the target is in the steady state.
	stages []int32
}

func readWires(t *finding.Target) *wires {
	size := len(t.Wires)
	w := &wires{
		Target:    t,
		states:    make([]State, size),
		instances: make([]int, size),
		causes:    make([]*finding.Finding, size),
		distances: make([]int32, size),
	}
	for id := range netlist.ID(size) {
		w.states[id] = w.stateOf(id)
		w.instances[id] = t.Map.Instance(id)
	}
	w.traceCauses()
	if w.cycles() == 0 {
		w.stages = labels.Depths(t.Flat.Netlist)
	}
	return w
}

// cycles is 0 in the steady state.
func (w *wires) cycles() int {
	if w.Question.Paper {
		return 1
	}
	return max(w.Spec.Cycles, w.BoundedCycles)
}

func (w *wires) axis() Axis {
	if w.stages == nil {
		return Axis{Unit: "cycle", Length: w.cycles(), Step: 1, Later: true}
	}
	return Axis{Unit: "stage", Length: int(slices.Max(w.stages)) + 1, Step: 1}
}

func (w *wires) stateOf(id netlist.ID) State {
	switch wire, joint := w.Wires[id], w.JointVerdict(id); {
	case joint >= verdict.Violated || w.TransientLeak(id) != "":
		return Leaking
	case !w.Flat.Netlist.Probed(id):
		return Empty
	case !w.Spec.Probes(id):
		return Unprobed
	case wire.PassedTest() && w.Question.Simple():
		return Tested
	case joint != verdict.Secure:
		return Open
	}
	return Proved
}

func isMasked(wire verdict.Wire) bool { return wire.Shares != 0 || wire.Random }

// laterState is a wire's in the cycles after the run. Only a proof for all time covers those, or the lack
// of a share at the first order. No test does.
func (w *wires) laterState(id netlist.ID) State {
	wire := w.Wires[id]
	needsProof := wire.Flagged || isMasked(wire) && (w.Question.Paper || !w.Question.Simple())
	isBounded := w.BoundedCycles > 0 || w.Question.Paper
	if w.states[id] > Unprobed || w.states[id] == Proved && needsProof && isBounded {
		return Open
	}
	return w.states[id]
}

// traceCauses gives each wire in trouble the nearest finding before it: of a leak for one that leaks.
func (w *wires) traceCauses() {
	if len(w.Reported()) == 0 {
		return
	}
	fanout := w.Flat.Netlist.Fanout()
	for _, least := range []State{Leaking, Tested} {
		todo := w.seedCauses(least)
		for ; len(todo) > 0; todo = todo[1:] {
			for _, reader := range fanout.Of(todo[0]) {
				if w.states[reader] >= least && w.causes[reader] == nil {
					w.causes[reader] = w.causes[todo[0]]
					w.distances[reader] = w.distances[todo[0]] + 1
					todo = append(todo, reader)
				}
			}
		}
	}
}

// placeOf picks, of a finding's places, the instance or call that causes an origin, or else the expression.
func (w *wires) placeOf(places []*finding.Finding, o *verdict.Origin) *finding.Finding {
	sites, expression := places[:len(places)-1], places[len(places)-1]
	if len(sites) == 0 {
		return expression
	}
	cause := w.CauseOf(o).Span
	if at := slices.IndexFunc(sites, func(site *finding.Finding) bool { return site.Span == cause }); at >= 0 {
		return sites[at]
	}
	return expression
}

// seedCauses gives the origins from a state on their findings, and returns all wires that have a cause.
func (w *wires) seedCauses(least State) (known []netlist.ID) {
	for _, f := range w.Reported() {
		places := f.Places()
		for _, o := range f.Origins {
			for _, id := range o.Wires() {
				if w.states[id] >= least && w.causes[id] == nil {
					w.causes[id] = w.placeOf(places, o)
				}
			}
		}
	}
	for id, cause := range w.causes {
		if cause != nil {
			known = append(known, netlist.ID(id))
		}
	}
	return known
}
