package precise

import (
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// interim is how far an analysis has got, and how much of that it has handed over.
type interim struct {
	// cycles counts those of a run that the proofs have taken, and proved is set once they have ended.
	cycles int
	proved bool
	// leaks and shownCycles were in the last interim result.
	leaks, shownCycles int
}

func (j *Job) announce(phase string) {
	if j.Phase != nil {
		j.Phase(phase)
	}
}

// hasGrown keeps the number of interim results logarithmic.
func hasGrown(now, before int) bool {
	const part = 8
	return now > before+before/part
}

// publishNews is publish, if the leaks or the proved cycles have grown by a part.
func (a *analysis) publishNews() {
	if a.Interim == nil {
		return
	}
	moreCycles := hasGrown(min(a.interim.cycles, a.firstOpen), a.interim.shownCycles)
	if moreCycles || hasGrown(len(a.wiresWhere(a.leaks)), a.interim.leaks) {
		a.publish()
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
	result.Interim = true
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
	a.Interim(result)
}

func (a *analysis) showProofs(result *verdict.Result) {
	result.ProvedCycles = a.interim.shownCycles
	if !a.interim.proved {
		return
	}
	if !a.complete {
		result.BoundedCycles = a.Spec.Cycles
	}
	for id, t := range a.troubles {
		if t == nil {
			result.Wires[id].Verdict = verdict.Secure
			result.Wires[id].Stage = a.stages[id]
		}
	}
	result.Origins = nil
	for _, id := range a.originWires() {
		result.Origins = append(result.Origins, verdict.Origin{Wire: id, Verdict: verdict.Unknown})
	}
}

func (a *analysis) leakOrigins() (origins []verdict.Origin) {
	for _, id := range slices.DeleteFunc(a.originWires(), func(id netlist.ID) bool { return !a.leaks(id) }) {
		origin := verdict.Origin{Wire: id, Verdict: verdict.Leak, Model: a.Model}
		if a.troubles[id].Settled {
			origin.Model = masking.Stable
		}
		origins = append(origins, origin)
	}
	return origins
}
