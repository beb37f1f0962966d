package precise

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/forward"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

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
	// hopeless is set once it is no longer asked.
	hopeless bool
	// whole is nil until a cycle needs it.
	whole   *unroll.Unroller
	decider *decide.Decider
	steps   int
	// failed is set once the costly stages have left a probe open. Later cycles are no easier.
	failed bool
	// summarisedFrom is the cycle from which no proof has needed it.
	summarisedFrom int
}

func (a *analysis) decideRun(ctx context.Context, wires []netlist.ID) error {
	r := &run{analysis: a, prover: forward.New(a.unrollRun(), a.Model, wires, a.Memo), steps: wholeSteps}
	a.announce("proving")
	for cycle := range a.Spec.Cycles {
		open, err := r.prove(ctx, wires)
		if err != nil {
			return err
		}
		if err := r.decideLeft(ctx, cycle, open); err != nil {
			return err
		}
		a.Progress(cycle+1, a.Spec.Cycles)
	}
	for id, stage := range r.prover.Stages {
		a.stages[id] = max(a.stages[id], stage)
	}
	if r.hopeless {
		a.complete = a.wholeRepeats()
		return r.followFreeInputs(ctx)
	}
	start, repeats, err := r.prover.Period(ctx)
	if err != nil {
		return err
	}
	a.complete = repeats && r.summarisedFrom <= start || a.wholeRepeats()
	return r.followFreeInputs(ctx)
}

// followFreeInputs takes what is left one sequence at a time, where the schedule leaves some control free.
func (r *run) followFreeInputs(ctx context.Context) error {
	if r.wiresWhere(r.isOpen) == nil {
		return nil
	}
	_, err := r.followSequences(ctx, r.unrollRun(), r.isOpen)
	if r.wiresWhere(r.inTrouble) == nil {
		r.firstOpen = r.Spec.Cycles
	}
	return err
}

// prove returns the wires that the prover leaves open in the next cycle. It gives up once no wire can
// be secure any more and most stay open, since the test then has to take the cycles anyway.
func (r *run) prove(ctx context.Context, wires []netlist.ID) ([]netlist.ID, error) {
	if r.hopeless {
		return wires, nil
	}
	open, err := r.prover.Next(ctx)
	isSound := func(id netlist.ID) bool { return !r.inTrouble(id) }
	r.hopeless = 2*len(open) > len(wires) && !slices.ContainsFunc(wires, isSound)
	return open, err
}

func (j *Job) unrollRun() *unroll.Unroller {
	return unroll.New(j.Netlist, j.Spec, j.Labels, unroll.Reset)
}

// wholeRepeats looks for a period of the exact state in the first cycles.
func (a *analysis) wholeRepeats() bool {
	spec := *a.Spec
	spec.Cycles = min(spec.Cycles, maxRepeatValues/len(a.Netlist.Gates))
	return spec.Cycles > 1 && a.With(&spec).unrollRun().RepeatsUnder(a.Model)
}

// decideLeft takes the wires that the summary of a cycle has left open.
func (r *run) decideLeft(ctx context.Context, cycle int, open []netlist.ID) error {
	answers, err := r.examineWhole(ctx, cycle, open)
	if err != nil {
		return err
	}
	var undecided, leaking []netlist.ID
	for i, id := range open {
		t := trouble{Answer: decide.Answer{Verdict: verdict.Unknown, Why: whyNoSummary}}
		t.Probe = verdict.Probe{Wire: id, Cycle: cycle}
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
	r.publishNews()
	return nil
}

// examineWhole returns the answers for the first of some wires, as far as the budget goes.
func (r *run) examineWhole(ctx context.Context, cycle int, wires []netlist.ID) ([]trouble, error) {
	if len(wires) == 0 || r.steps <= 0 {
		return nil, nil
	}
	if r.whole == nil {
		r.whole = r.unrollRun()
		r.whole.Limit = maxWholeValues
		r.decider = decide.New(r.whole.Graph, r.whole.Space, r.Memo)
	}
	request := r.request(r.whole, probesOver(wires, func(netlist.ID) cycleRange { return cycleRange{cycle, cycle} }))
	request.Progress = nil
	request.Decider = r.decider
	request.Quick = r.quick || r.failed
	request.Steps = max(r.steps/2, leastWholeSteps) + wholeStepsPerProbe*len(wires)
	// For wires that are known to leak, a later cycle can only add a plainer leak.
	allLeak := !slices.ContainsFunc(wires, func(id netlist.ID) bool { return !r.leaks(id) })
	if allLeak {
		request.Quick = true
		request.Steps = leastWholeSteps
	}
	survey, err := decide.Examine(ctx, request)
	if err != nil {
		return nil, err
	}
	var answers []trouble
	for answer := range survey.Answers() {
		if answer.Verdict != verdict.Secure && r.assumes() {
			answer = r.unconfirmed(answer.Probe)
		}
		answers = append(answers, trouble{Answer: answer, survey: survey})
	}
	r.steps -= len(wires) + len(r.whole.Graph.Nodes)/nodesPerStep
	if allLeak {
		r.steps -= samplingPerNode * len(r.whole.Graph.Nodes)
	}
	isUndecided := func(t trouble) bool { return t.Verdict != verdict.Secure && t.Verdict != verdict.Leak }
	if slices.ContainsFunc(answers, isUndecided) {
		r.steps -= request.Steps
		r.failed = r.failed || !request.Quick
	}
	if r.whole.Exhausted() {
		r.steps = 0
	}
	return answers, nil
}
