package analysis

import (
	"slices"

	"masklint/engine/decide"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// interim is how far an analysis has got, and how much of that it has handed over.
type interim struct {
	// cycles counts those of a run that the proofs have taken, and proved is set once they have ended.
	cycles int
	proved bool
	// plainOnly leaves out the origins that are faint or need glitches, whose inputs may yet turn out to leak.
	plainOnly bool
	// leaks and shownCycles were in the last interim result.
	leaks, shownCycles int
}

// hasGrown keeps the number of interim results logarithmic.
func hasGrown(now, before int) bool {
	const part = 8
	return now > before+before/part
}

// publishIfGrown is publish, if the leaks or the proved cycles have grown by a part.
func (a *analysis) publishIfGrown() {
	if a.Interim == nil {
		return
	}
	moreCycles := hasGrown(min(a.interim.cycles, a.firstOpen), a.interim.shownCycles)
	if moreCycles || hasGrown(len(a.wiresWhere(a.leaks)), a.interim.leaks) {
		a.publish()
	}
}

// publishProofs hands over the end of the proofs, if some wires are left.
func (a *analysis) publishProofs() {
	a.interim.proved = true
	if a.wiresWhere(a.isUnproved) != nil {
		a.publish()
	}
}

// publishStaged hands over the plain leaks of a survey that has not ended. It records nothing, since a later
// stage may find better evidence.
func (a *analysis) publishStaged() func(*decide.Survey) {
	shown := 0
	return func(survey *decide.Survey) {
		early, leaks := newAnalysis(a.Frame), 0
		for answer := range survey.Answers() {
			if answer.Verdict == verdict.Leak && !a.Runs.NeedReplay(survey.Unroller, answer.Wire) {
				early.record(worstAnswer{Answer: answer, survey: survey})
				leaks++
			}
		}
		if hasGrown(leaks, shown) {
			shown = leaks
			early.interim.plainOnly = true
			early.publish()
		}
	}
}

// publish hands over what is known. Its leaks have no witnesses, and at best the model that was asked about.
func (a *analysis) publish() {
	if a.Interim == nil {
		return
	}
	leaking := a.wiresWhere(a.leaks)
	a.interim.leaks = len(leaking)
	a.interim.shownCycles = min(a.interim.cycles, a.firstOpen)
	result := a.Labels.Result()
	if a.Question.Simple() {
		a.showProofs(result)
	}
	for _, id := range leaking {
		result.Wires[id].Verdict = verdict.Leak
	}
	if leaking != nil {
		result.Verdict = verdict.Leak
		result.Origins = a.leakOrigins()
	}
	a.Publish(result)
}

func (a *analysis) showProofs(result *verdict.Result) {
	if !a.proofsAreFinal(a.scope.Intersect(a.Runs.Asked())) {
		return
	}
	result.ProvedCycles = a.interim.shownCycles
	if !a.interim.proved {
		return
	}
	for id, t := range a.worst {
		if t == nil {
			a.conclude(result, netlist.ID(id))
		}
	}
	result.Origins = nil
	for _, id := range a.originWires() {
		result.Origins = append(result.Origins, verdict.Origin{Wire: id, Verdict: verdict.Unknown})
	}
}

func (a *analysis) leakOrigins() (origins []verdict.Origin) {
	for _, id := range slices.DeleteFunc(a.originWires(), func(id netlist.ID) bool { return !a.leaks(id) }) {
		if a.interim.plainOnly && (!a.worst[id].Settled || !a.isPlain(id)) {
			continue
		}
		origin := verdict.Origin{Wire: id, Verdict: verdict.Leak, Model: a.Model}
		if a.worst[id].Settled {
			origin.Model = masking.Stable
		}
		origins = append(origins, origin)
	}
	return origins
}
