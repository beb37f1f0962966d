package analysis

import (
	"context"
	"math"
	"slices"

	"masklint/engine/internal/frame"
	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Sight is what a look has found.
type Sight struct {
	// Result is interim. It has the leaks among the examined wires with their origins and, in the steady
	// state, the proofs.
	Result *verdict.Result
	// Examined marks the wires in which a plain leak would have been found, in a run from reset before cycle Cycles.
	Examined []bool
	Cycles   int
}

// PlainGap is the difference of probabilities from which on every look finds a leak.
const PlainGap = 0.2

// Look puts the sweeping stages, or in a run from reset the smallest test, to the cheapest instances of a
// focus. It returns nil if there is nothing that it can afford.
func Look(ctx context.Context, f frame.Frame, focus Focus) (*Sight, error) {
	if f.Runs.Assume() || f.Netlist.Halves != nil {
		return nil, nil
	}
	a, sight := newAnalysis(f.Taking(frame.SweepingStages)), &Sight{Cycles: math.MaxInt}
	search := a.lookAtSteadyState
	if !f.Runs.AreSteady() {
		search = a.lookAtRun
	}
	if err := search(ctx, focus, sight); err != nil || !slices.Contains(sight.Examined, true) {
		return nil, err
	}
	sight.Result = frame.AsInterim(a.Spec, a.Question, *a.Labels.Result())
	for id, examined := range sight.Examined {
		if examined && (a.leaks(netlist.ID(id)) || a.examined && !a.isUnproved(netlist.ID(id))) {
			a.conclude(sight.Result, netlist.ID(id))
		}
	}
	isDoubtful := func(id netlist.ID) bool { return !a.isPlain(id) }
	origins := slices.DeleteFunc(a.ownOrigins(sight.Examined, focus.Known), isDoubtful)
	var err error
	sight.Result.Origins, err = a.describeOwn(ctx, origins)
	return sight, err
}

// isPlain reports whether a wire leaks so that it will stay an origin. A faint leak may come from an input in
// which it was just missed.
func (a *analysis) isPlain(id netlist.ID) bool {
	isOpen := func(in netlist.ID) bool { return a.Labels.Flagged(in) && (!a.examined || a.isUnproved(in)) }
	if !a.leaks(id) {
		return false
	}
	return a.worst[id].Claim.Gap() >= PlainGap || !slices.ContainsFunc(a.Netlist.Gates[id].Inputs(), isOpen)
}

// withInputs lists some wires and their flagged inputs, which tell whether a leak starts at them.
func (a *analysis) withInputs(marks []bool) []netlist.ID {
	probed := slices.Clone(marks)
	for _, id := range a.wiresWhere(func(id netlist.ID) bool { return marks[id] }) {
		for _, in := range a.Netlist.Gates[id].Inputs() {
			probed[in] = a.Labels.Flagged(in)
		}
	}
	return a.wiresWhere(func(id netlist.ID) bool { return probed[id] })
}

func (a *analysis) lookAtSteadyState(ctx context.Context, focus Focus, sight *Sight) error {
	depths := labels.Depths(a.Netlist)
	sight.Examined = a.choose(a.seeds(focus, func(id netlist.ID) int { return int(depths[id]) }), extents[focus.Breadth])
	wires := a.withInputs(sight.Examined)
	if wires == nil {
		return nil
	}
	a.asked = wires
	if err := a.apply(ctx, onWires); err != nil {
		return err
	}
	readsState := func(id netlist.ID) bool { return a.isUnproved(id) && a.Runs.NeedReplay(a.steady, id) }
	if slices.ContainsFunc(wires, readsState) {
		sight.Cycles = searchCycles
	}
	return nil
}

func (a *analysis) lookAtRun(ctx context.Context, focus Focus, sight *Sight) error {
	if a.Question.Samples == masking.NoTest {
		return nil
	}
	// The cycles bound this look, since with feedback every wire reads the whole design.
	room := extents[focus.Breadth]
	room.gates = math.MaxInt
	var all []netlist.ID
	for _, s := range a.seeds(focus, func(netlist.ID) int { return 0 }) {
		all = append(all, s.wires...)
	}
	near := a.wiresNear(all)
	arrivals, end := control.Arrivals(ctx, a.Netlist, a.Spec, a.Labels, near, room.cycles)
	arrival := func(id netlist.ID) int {
		if cycle, arrives := arrivals[id]; arrives || !a.Labels.Flagged(id) {
			return cycle
		}
		return end
	}
	sight.Examined = a.choose(a.seeds(focus, arrival), room)
	sight.Cycles = end
	first := end
	for _, cycle := range arrivals {
		first = min(first, cycle)
	}
	cycles := wireCycles{}
	for _, id := range a.withInputs(sight.Examined) {
		cycles[id] = cycleRange{first: first, last: end - 1}
	}
	if first == end || len(cycles) == 0 {
		sight.Examined = nil
		return nil
	}
	_, err := trial.Run(ctx, trial.Request{
		Subject:  a.Runs.Subject(unroll.Reset),
		Probes:   probeSet(cycles),
		Needless: func(netlist.ID) bool { return false },
		Samples:  1,
		Progress: a.Progress,
		Found:    a.recordSampled,
	})
	return err
}

// wiresNear returns the first flagged wires at or behind some others.
func (a *analysis) wiresNear(wires []netlist.ID) []netlist.ID {
	fanout := a.Netlist.Fanout()
	isUnflagged := func(id netlist.ID) bool { return !a.Labels.Flagged(id) }
	before := fanout.Reach(slices.DeleteFunc(slices.Clone(wires), a.Labels.Flagged), isUnflagged)
	own := a.marked(wires)
	return a.wiresWhere(func(id netlist.ID) bool {
		follows := slices.ContainsFunc(a.Netlist.Gates[id].Inputs(), func(in netlist.ID) bool { return before[in] })
		return a.Labels.Flagged(id) && (own[id] || follows)
	})
}
