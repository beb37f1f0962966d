package analysis

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/runs/sequences"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

var controlSequences = &method{
	name: "control-sequences",
	argument: `The control is public, so each of its sequences makes the rest a circuit without feedback. A few runs
stand for all of them, as package sequences argues. A leak counts only if a run from power-up shows it.`,
	applies: func(a *analysis) bool {
		return a.Effort.Stages != frame.SweepingStages && a.wiresWhere(a.awaitsRun) != nil
	},
	steps: func(a *analysis) int { return a.sequenceStepsFor(a.wiresWhere(a.awaitsRun)) },
	run:   decideSequences,
}

func decideSequences(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	u := a.steady
	if !a.Runs.AreSteady() {
		u = a.Runs.Unroll(unroll.Reset)
	}
	proved, err := a.followSequences(ctx, u, a.wiresWhere(a.awaitsRun), steps)
	if !proved {
		return noProofs, err
	}
	a.noteIfAllProved()
	return a.Runs.Followed(), err
}

func (a *analysis) sequenceStepsFor(wires []netlist.ID) int {
	steps := sequenceSteps + sequenceStepsPerWire*len(wires)
	if a.Effort.IsCheap() {
		return steps / cheapPart
	}
	return steps
}

// The budget for all control sequences, in the steps of package decide.
const (
	sequenceSteps        = 1 << 28
	sequenceStepsPerWire = 1 << 14
	// cheapPart is the part of that which a cheap effort gets.
	cheapPart = 32
	// incompletePart is the part that may go into covers which do not come to an end. Later groups have more control.
	incompletePart = 8
	// endlessSteps is what one cover gets whose cases do not suffice for a proof, and more for each wire.
	endlessSteps        = 1 << 22
	endlessStepsPerWire = 1 << 11
	// Failed proofs must not starve the search for their reason.
	leastRefutingSteps = 1 << 22
	// A case costs a fixed amount, and more for each node. One that leaves a probe undecided costs all it may take.
	caseSteps      = 1 << 14
	stepsPerNode   = 16
	undecidedSteps = 1 << 22
)

// follower decides wires for every sequence of the public inputs.
type follower struct {
	*analysis
	design *sequences.Design
	// steps is what is left of the budget, and stepsForIncomplete of its part for covers that do not come to an end.
	steps, stepsForIncomplete int
}

// followSequences decides some open wires, on the unrolling of the spec. It reports whether it has proved any.
func (a *analysis) followSequences(
	ctx context.Context, u *unroll.Unroller, wires []netlist.ID, steps int,
) (proved bool, err error) {
	if len(wires) == 0 {
		return false, nil
	}
	f := &follower{analysis: a, design: a.Sequences(u), steps: steps, stepsForIncomplete: steps / incompletePart}
	a.searched = a.marked(nil)
	groups := f.design.Groups(wires)
	for i := 0; i < len(groups) && f.hasSteps(); i++ {
		a.Progress(i, len(groups))
		exhaustive, err := f.decideGroup(ctx, groups[i])
		if err != nil {
			return false, err
		}
		for _, id := range groups[i] {
			a.searched[id] = exhaustive
		}
		a.publishIfGrown()
	}
	if !f.hasSteps() {
		f.noteOutOfSteps(wires)
	}
	return slices.ContainsFunc(wires, func(id netlist.ID) bool { return !a.isUnproved(id) }), nil
}

func (f *follower) noteOutOfSteps(wires []netlist.ID) {
	for _, id := range f.stillOpen(wires) {
		f.worst[id].outOfSteps = true
	}
}

func (f *follower) hasSteps() bool { return f.steps > 0 && f.stepsForIncomplete > 0 }

// decideGroup reports whether it has searched every run for the leaks of the wires that stay open.
func (f *follower) decideGroup(ctx context.Context, wires []netlist.ID) (exhaustive bool, _ error) {
	q := &sequences.Question{Wires: wires, Order: 1}
	exhaustive = true
	for cover, err := range f.design.Covers(ctx, q, f.pay) {
		if err != nil {
			return false, err
		}
		var complete bool
		if cover.Purpose == sequences.ForAbstractProof || cover.Purpose == sequences.ForExactProof {
			q.Wires, complete, err = f.prove(ctx, cover, q.Wires)
		} else {
			complete, err = f.refute(ctx, cover, q.Wires)
		}
		if err != nil {
			return false, err
		}
		q.Wires = f.stillOpen(q.Wires)
		exhaustive = exhaustive && (complete || cover.Purpose < sequences.ForExactProof)
	}
	return exhaustive, nil
}

func (f *follower) pay(cover *sequences.Cover) bool {
	f.steps -= cover.Work
	if !cover.Complete {
		f.stepsForIncomplete -= cover.Work
	}
	return f.steps > 0
}

func (a *analysis) stillOpen(wires []netlist.ID) []netlist.ID {
	return slices.DeleteFunc(slices.Clone(wires), func(id netlist.ID) bool { return !a.isOpen(id) })
}

// floor is the budget at which the work on a cover ends. One that can settle the matter may take all.
func (f *follower) floor(settles bool, wires []netlist.ID) int {
	if settles {
		return 0
	}
	return max(f.steps-f.Effort.Of(endlessSteps+endlessStepsPerWire*len(wires)), 0)
}

// prove takes the answer from each wire that is secure in all cases of a complete cover. It returns those that are
// worth a further cover: after the exact one, the wires that fail in it.
func (f *follower) prove(
	ctx context.Context, cover *sequences.Cover, wires []netlist.ID,
) (left []netlist.ID, complete bool, err error) {
	isExact := cover.Purpose == sequences.ForExactProof
	complete, cycles := cover.Complete, cover.Cycles
	hopeful, floor := f.marked(wires), f.floor(cover.Complete, wires)
	for _, c := range cover.Cases {
		if f.steps <= floor {
			complete, cycles = false, c.Last()
			break
		}
		answers, err := f.examineCase(ctx, c, hopeful, goal{cheaply: !isExact, onlyProofs: !isExact})
		if err != nil {
			return nil, false, err
		}
		for _, t := range answers {
			hopeful[t.Wire] = t.Verdict == verdict.Secure
			if hopeful[t.Wire] {
				f.stages[t.Wire] = max(f.stages[t.Wire], t.Stage)
			} else if isExact {
				f.worst[t.Wire].Why = whyFailed(t.Answer)
			}
		}
	}
	for _, id := range wires {
		switch {
		case hopeful[id] && complete:
			f.worst[id] = nil
		case hopeful[id] && isExact:
			f.worst[id].Why = sequences.WhyEndless(cycles)
			f.worst[id].outOfSteps = f.worst[id].outOfSteps || cover.MayGrow
		default:
			left = append(left, id)
		}
	}
	return left, complete, nil
}

func whyFailed(answer decide.Answer) string {
	if answer.Verdict == verdict.Unknown {
		return answer.Why
	}
	return sequences.WhyUnreal
}

// refute looks for the shortest run in which each of some wires leaks. It goes on only to find that
// its settled value does. It reports whether it has seen every run.
func (f *follower) refute(ctx context.Context, cover *sequences.Cover, wires []netlist.ID) (complete bool, err error) {
	quick := cover.Purpose == sequences.ForPlainLeaks
	sought := f.marked(wires)
	floor := min(f.floor(cover.Complete && !quick, wires), f.steps-f.Effort.Of(leastRefutingSteps))
	for _, c := range cover.Cases {
		if f.steps <= floor {
			f.noteOutOfSteps(wires)
			return false, nil
		}
		isNew := func(id netlist.ID) bool { return sought[id] && !f.leaks(id) }
		wanted := goal{onlyLeaks: true, cheaply: quick || !slices.ContainsFunc(c.Wires, isNew)}
		answers, err := f.examineCase(ctx, c, sought, wanted)
		if err != nil {
			return false, err
		}
		for _, t := range answers {
			if t.Verdict == verdict.Leak && (t.Settled || !f.leaks(t.Wire)) {
				f.worst[t.Wire] = &t
				sought[t.Wire] = !t.Settled
			}
		}
	}
	return cover.Complete, nil
}

// goal narrows the stages that a case gets.
type goal struct{ cheaply, onlyProofs, onlyLeaks bool }

// examineCase answers for those of a case's wires that are marked.
func (f *follower) examineCase(
	ctx context.Context, c *sequences.Case, marked []bool, wanted goal,
) (answers []worstAnswer, err error) {
	var probes []verdict.Probe
	for _, id := range c.Wires {
		if marked[id] {
			probes = append(probes, verdict.Probe{Wire: id, Cycle: c.Last()})
		}
	}
	if len(probes) == 0 {
		return nil, nil
	}
	effort := f.Effort
	if wanted.cheaply {
		effort.Stages = max(effort.Stages, frame.CheapStages)
	}
	request := f.request(c.Unroll(), probes, effort.Of(effort.Survey(len(probes))))
	request.Quick = effort.IsCheap()
	request.ProofsOnly, request.LeaksOnly = wanted.onlyProofs, wanted.onlyLeaks
	survey, err := decide.Examine(ctx, request)
	if err != nil {
		return nil, err
	}
	for t := range answersOf(survey) {
		f.noteLack(t)
		answers = append(answers, t)
	}
	f.steps -= caseSteps + stepsPerNode*(survey.Unroller.Unrolled()+len(probes))
	if slices.ContainsFunc(answers, func(t worstAnswer) bool { return t.Why == decide.WhyBudget }) {
		f.steps -= f.Effort.Of(undecidedSteps)
	}
	return answers, nil
}
