package analysis

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/probeset"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/internal/tuplesearch"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// analysis is what the methods have found out about single probes.
type analysis struct {
	frame.Frame
	// whole is nil in an analysis of some wires that serves another.
	*whole
	// asked are the wires to decide. Once examined is set, each that has no worst answer is proved.
	asked    []netlist.ID
	examined bool
	worst    []*worstAnswer  // by wire
	stages   []verdict.Stage // by wire: the last stage that a proof needed
	// scope is what all proofs so far cover.
	scope frame.Scope

	// steady is the unrolling of the steady state, while the methods on wires need it.
	steady *unroll.Unroller
	// searched marks the wires for which every run has been searched for a leak. It may be nil.
	searched []bool
	// undecided holds the probes of a run from reset that are neither proved nor shown to leak.
	undecided *probeset.Set
	// leaking holds those that were shown to leak on the way.
	leaking probeset.Set
	// firstOpen is the first cycle of such a run in which a wire is not proved.
	firstOpen int
	// resize, if not nil, makes each test smaller, or narrows it to a shard's part.
	resize  func(*trial.Request)
	interim interim
}

// whole is the rest of the work on a question.
type whole struct {
	// question is the one asked. The job's own has no shard where the shards divide tuples.
	question masking.Question
	result   *verdict.Result
	gadgets  Gadgets
	composition
	// pass is the search for tuples that is under way.
	pass *tuplesearch.Pass
}

func newAnalysis(f frame.Frame) *analysis {
	size := len(f.Netlist.Gates)
	return &analysis{
		Frame:     f,
		worst:     make([]*worstAnswer, size),
		stages:    make([]verdict.Stage, size),
		undecided: &probeset.Set{},
		scope:     f.Runs.Widest(),
		firstOpen: f.Spec.Cycles,
	}
}

// at returns an empty analysis for a higher level of effort. It knows only some wires, and so publishes nothing.
func (a *analysis) at(effort frame.Effort) *analysis {
	f := a.Frame
	f.Effort = effort
	f.Job = new(*f.Job)
	f.Interim = nil
	return newAnalysis(f)
}

// adopt takes what a higher level has decided. Of a wire that stays open it keeps the worse answer.
func (a *analysis) adopt(harder *analysis) {
	for _, id := range harder.asked {
		switch found := harder.worst[id]; {
		case found == nil:
			a.worst[id] = nil
			a.stages[id] = max(a.stages[id], harder.stages[id])
			a.scope = a.scope.Intersect(harder.scope)
		case !a.worst[id].worseThan(found):
			a.worst[id] = found
		}
	}
	isProved := func(id netlist.ID) bool { return !a.isUnproved(id) }
	for cycle := range a.undecided.Cycles() {
		a.undecided.Put(cycle, slices.DeleteFunc(a.undecided.In(cycle), isProved))
	}
	a.noteIfAllProved()
	a.publish()
}

func (a *analysis) noteIfAllProved() {
	if a.wiresWhere(a.isUnproved) == nil {
		a.firstOpen = a.Spec.Cycles
	}
}

// reportWires writes down the verdicts on single probes, and where their problems start.
func (a *analysis) reportWires(ctx context.Context) (err error) {
	result := a.result
	result.Timeline = a.timeline()
	if a.firstOpen < a.Spec.Cycles {
		result.ProvedCycles = a.firstOpen
	}
	result.Verdict = verdict.Secure
	for id := range netlist.ID(len(a.worst)) {
		a.conclude(result, id)
	}
	result.Origins, err = a.findOrigins(ctx)
	for _, o := range result.Origins {
		// A search behind a waiver may decide what the first one did not.
		if o.Verdict == verdict.Leak {
			result.Wires[o.Wire].Verdict = verdict.Leak
			result.Verdict = verdict.Leak
		}
	}
	return err
}

// conclude writes down the verdict of a wire that has been decided.
func (a *analysis) conclude(result *verdict.Result, id netlist.ID) {
	wire := &result.Wires[id]
	if t := a.worst[id]; t == nil {
		wire.Verdict, wire.Stage = verdict.Secure, a.stages[id]
	} else {
		wire.Verdict, result.Verdict = t.Verdict, max(result.Verdict, t.Verdict)
	}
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

func (a *analysis) marked(wires []netlist.ID) []bool {
	marks := make([]bool, len(a.worst))
	for _, id := range wires {
		marks[id] = true
	}
	return marks
}

func (a *analysis) isUnproved(id netlist.ID) bool { return a.worst[id] != nil }

func (a *analysis) leaks(id netlist.ID) bool {
	return a.worst[id] != nil && a.worst[id].Verdict == verdict.Leak
}

func (a *analysis) isOpen(id netlist.ID) bool { return a.isUnproved(id) && !a.leaks(id) }

func (a *analysis) mayYield(id netlist.ID) bool { return a.isOpen(id) && a.worst[id].mayYield() }

// record keeps an answer, if it is the worst of its wire.
func (a *analysis) record(t worstAnswer) {
	if t.worseThan(a.worst[t.Wire]) {
		a.worst[t.Wire] = new(t)
	}
}

// request asks about some probes, with the stages of this effort.
func (a *analysis) request(u *unroll.Unroller, probes []verdict.Probe, steps int) decide.Request {
	request := a.Effort.Request(steps)
	request.Unroller = u
	request.Model = a.Model
	request.Probes = probes
	request.Memo = a.Memo
	request.Solver = a.Solver
	return request
}
