package analysis

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/proofs/forward"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

var summaries = &method{
	name: "summaries",
	argument: `Each cycle of a run from reset is decided from a summary of the registers, which has the distribution of
all earlier cycles, or else on the whole unrolling. If the state repeats, the proofs hold for all time.`,
	applies: func(a *analysis) bool { return !a.Runs.AreSteady() },
	steps:   func(*analysis) int { return wholeSteps },
	run:     decideRun,
}

// A run from reset is decided one cycle at a time. The proof from a summary comes first. What that
// leaves is put to all stages on the whole unrolling, which finds leaks too, for as long as that pays.
// Each budget is spent in the order of the cycles, so more cycles never lose a leak or a proof.

const (
	// wholeSteps is the budget of the whole unrolling. A cycle may take half of what is left and more
	// for each probe, and pays for that unless it decides them all.
	wholeSteps         = 16 << 20
	leastWholeSteps    = 1 << 19
	wholeStepsPerProbe = 400
	// nodesPerStep is how many nodes of the unrolling a cycle pays one step for.
	nodesPerStep = 4
	// samplingPerNode is what it pays for each of them if it decides nothing new.
	samplingPerNode = 64
	// maxWholeValues bounds its pairs of wire and cycle, and maxRepeatValues those that are searched for a period.
	maxWholeValues  = 2 << 20
	maxRepeatValues = 1 << 19
)

const whyNoSummary = "no summary of the earlier cycles proves it, and the design is too large to unroll this far"

// run is the state of that work.
type run struct {
	*analysis
	prover *forward.Prover
	// summariesFailed is set once the prover is no longer asked.
	summariesFailed bool
	// whole is nil until a cycle needs it.
	whole   *unroll.Unroller
	decider *decide.Decider
	steps   int
	// failed is set once the costly stages have left a probe open. Later cycles are no easier.
	failed bool
	// summarisedFrom is the cycle from which no proof has needed it.
	summarisedFrom int
}

func decideRun(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	r := &run{analysis: a, prover: forward.New(a.Runs.Unroll(unroll.Reset), a.Model, a.asked, a.Memo), steps: steps}
	r.prover.Effort = a.Effort.Times
	for cycle := range a.Spec.Cycles {
		open, err := r.prove(ctx, a.asked)
		if err != nil {
			return noProofs, err
		}
		if err := r.decideLeft(ctx, cycle, open); err != nil {
			return noProofs, err
		}
		a.Progress(cycle+1, a.Spec.Cycles)
	}
	a.examined = true
	for id, stage := range r.prover.Stages {
		a.stages[id] = max(a.stages[id], stage)
	}
	repeats, err := r.repeats(ctx)
	if repeats {
		return frame.Scope{OneReset: true}, err
	}
	return a.Runs.Asked(), err
}

// repeats reports whether the cycles that were decided stand for all later ones.
func (r *run) repeats(ctx context.Context) (bool, error) {
	if r.summariesFailed {
		return r.wholeRepeats(), nil
	}
	start, repeats, err := r.prover.Period(ctx)
	if err != nil {
		return false, err
	}
	return repeats && r.summarisedFrom <= start || r.wholeRepeats(), nil
}

// prove returns the wires that the prover leaves open in the next cycle. It gives up once no wire can
// be secure any more and most stay open, since the test then has to take the cycles anyway.
func (r *run) prove(ctx context.Context, wires []netlist.ID) ([]netlist.ID, error) {
	if r.summariesFailed {
		return wires, nil
	}
	open, err := r.prover.Next(ctx)
	isSound := func(id netlist.ID) bool { return !r.isUnproved(id) }
	r.summariesFailed = 2*len(open) > len(wires) && !slices.ContainsFunc(wires, isSound)
	return open, err
}

// wholeRepeats looks for a period of the exact state in the first cycles.
func (a *analysis) wholeRepeats() bool {
	spec := *a.Spec
	spec.Cycles = min(spec.Cycles, maxRepeatValues/len(a.Netlist.Gates))
	return spec.Cycles > 1 && a.With(&spec).Runs.Unroll(unroll.Reset).RepeatsUnder(a.Model)
}

// decideLeft takes the wires that the summary of a cycle has left open.
func (r *run) decideLeft(ctx context.Context, cycle int, open []netlist.ID) error {
	answers, err := r.examineWhole(ctx, cycle, open)
	if err != nil {
		return err
	}
	var undecided, leaking []netlist.ID
	for i, id := range open {
		t := worstAnswer{Answer: decide.Answer{Verdict: verdict.Unknown, Why: whyNoSummary}}
		t.Probe = verdict.Probe{Wire: id, Cycle: cycle}
		t.outOfSteps = r.whole == nil || !r.whole.Exhausted()
		if i < len(answers) {
			t = answers[i]
		}
		if t.Verdict == verdict.Secure {
			r.stages[id] = max(r.stages[id], t.Stage)
			r.summarisedFrom = cycle + 1
			continue
		}
		r.record(t)
		r.firstOpen = min(r.firstOpen, cycle)
		if t.Verdict == verdict.Leak {
			r.prover.Abandon(id)
			leaking = append(leaking, id)
		} else {
			undecided = append(undecided, id)
		}
	}
	r.undecided.Put(cycle, undecided)
	r.leaking.Put(cycle, leaking)
	r.interim.cycles = cycle + 1
	r.publishIfGrown()
	return nil
}

// examineWhole returns the answers for the first of some wires, as far as the budget goes.
func (r *run) examineWhole(ctx context.Context, cycle int, wires []netlist.ID) ([]worstAnswer, error) {
	if len(wires) == 0 || r.steps <= 0 {
		return nil, nil
	}
	if r.whole == nil {
		r.whole = r.Runs.Unroll(unroll.Reset)
		r.whole.Limit = maxWholeValues
		r.decider = decide.New(r.whole.Graph, r.whole.Space, r.Memo)
	}
	// For wires that are known to leak, a later cycle can only add a plainer leak.
	allLeak := !slices.ContainsFunc(wires, func(id netlist.ID) bool { return !r.leaks(id) })
	probes := probesOver(wires, func(netlist.ID) cycleRange { return cycleRange{cycle, cycle} })
	request := r.request(r.whole, probes, r.stepsFor(len(wires), allLeak))
	request.Decider = r.decider
	request.Quick = request.Quick || r.failed || allLeak
	survey, err := decide.Examine(ctx, request)
	if err != nil {
		return nil, err
	}
	var answers []worstAnswer
	for answer := range survey.Answers() {
		t := worstAnswer{Answer: answer, survey: survey}
		if t.Verdict != verdict.Secure && r.Runs.Assume() {
			t = r.unconfirmed(t)
		}
		answers = append(answers, t)
	}
	r.charge(request, answers, allLeak)
	return answers, nil
}

func (r *run) stepsFor(probes int, allLeak bool) int {
	if allLeak {
		return leastWholeSteps
	}
	return max(r.steps/2, r.Effort.Of(leastWholeSteps)) + r.Effort.Of(wholeStepsPerProbe*probes)
}

// charge takes what a cycle has cost. A survey that decides all its probes has mostly only swept them.
func (r *run) charge(request decide.Request, answers []worstAnswer, allLeak bool) {
	r.steps -= len(request.Probes) + len(r.whole.Graph.Nodes)/nodesPerStep
	if allLeak {
		r.steps -= samplingPerNode * len(r.whole.Graph.Nodes)
	}
	isUndecided := func(t worstAnswer) bool { return t.Verdict != verdict.Secure && t.Verdict != verdict.Leak }
	if slices.ContainsFunc(answers, isUndecided) {
		r.steps -= request.Steps
		r.failed = r.failed || !request.Quick
	}
	if r.whole.Exhausted() {
		r.steps = 0
	}
}
