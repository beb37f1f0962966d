package tuples

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
)

// pass is a search for some of the secrets, without the probes that leak them alone.
type pass struct {
	job      *precise.Job
	excluded []bool
}

// passesBehindLeaks divides the search for tuples where single probes leak already. Every tuple
// with such a probe fails, but only for the secret that it leaks: for each other secret it is a
// probe like any other. It returns nil unless the user has accepted all these leaks.
func passesBehindLeaks(job *precise.Job, result *verdict.Result) []pass {
	starts := make([][]netlist.ID, len(job.Spec.Secrets))
	for _, o := range result.Origins {
		if o.Verdict != verdict.Leak {
			continue
		}
		if job.Acceptance(o.Wire, o.Verdict) == verdict.Open {
			return nil
		}
		for secret := range starts {
			if o.Secrets == nil || slices.Contains(o.Secrets, secret) {
				starts[secret] = append(starts[secret], o.Wire)
			}
		}
	}
	leaks := func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak }
	fanout := job.Netlist.Fanout()
	var passes []pass
	var others []int
	for secret, wires := range starts {
		if wires == nil {
			others = append(others, secret)
		} else {
			passes = append(passes, pass{job.With(job.Spec.Keeping(secret)), fanout.Reach(wires, leaks)})
		}
	}
	if others != nil {
		passes = slices.Insert(passes, 0, pass{job.With(job.Spec.Keeping(others...)), fanout.Reach(nil, leaks)})
	}
	return passes
}
