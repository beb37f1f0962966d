package precise

import (
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

func (j *Job) announce(phase string) {
	if j.Phase != nil {
		j.Phase(phase)
	}
}

// publish hands over the leaks that are known so far, if they have grown by a part. Their origins
// have no witnesses, and the model that was asked about.
func (a *analysis) publish() {
	const growth = 8
	if a.Interim == nil {
		return
	}
	leaking := a.wiresWhere(a.leaks)
	if len(leaking) <= a.published+a.published/growth {
		return
	}
	a.published = len(leaking)
	result := a.Labels.Result()
	result.Interim = true
	result.Verdict = verdict.Leak
	result.Origins = nil
	for _, id := range leaking {
		result.Wires[id].Verdict = verdict.Leak
	}
	for _, id := range slices.DeleteFunc(a.originWires(), func(id netlist.ID) bool { return !a.leaks(id) }) {
		origin := verdict.Origin{Wire: id, Verdict: verdict.Leak, Model: a.Model}
		if a.troubles[id].Settled {
			origin.Model = masking.Stable
		}
		result.Origins = append(result.Origins, origin)
	}
	a.Interim(result)
}
