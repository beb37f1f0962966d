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
// probe like any other. It returns nil if the search is to stop at a leak that is not accepted.
func passesBehindLeaks(job *precise.Job, result *verdict.Result, keepGoing bool) []pass {
	origins := precise.SingleLeaks(result.Origins)
	if !keepGoing && len(accepted(job, origins)) < len(origins) {
		return nil
	}
	leaks := func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak }
	fanout := job.Netlist.Fanout()
	var passes []pass
	var others []int
	for secret := range job.Spec.Secrets {
		wires := wiresOf(precise.About(secret, origins))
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

func wiresOf(origins []verdict.Origin) (wires []netlist.ID) {
	for _, o := range origins {
		wires = append(wires, o.Wire)
	}
	return wires
}

func accepted(job *precise.Job, origins []verdict.Origin) []verdict.Origin {
	return slices.DeleteFunc(slices.Clone(origins), func(o verdict.Origin) bool {
		return job.Acceptance(o.Wire, o.Verdict) == verdict.Open
	})
}

// behindAcceptedLeaks marks, by secret, the leaking wires at and behind the accepted leaks of that secret.
func behindAcceptedLeaks(job *precise.Job, result *verdict.Result) map[int][]bool {
	origins := accepted(job, precise.SingleLeaks(result.Origins))
	if len(origins) == 0 {
		return nil
	}
	leaks := func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak }
	fanout := job.Netlist.Fanout()
	behind := map[int][]bool{}
	for secret := range job.Spec.Secrets {
		if own := precise.About(secret, origins); len(own) > 0 {
			behind[secret] = fanout.Reach(wiresOf(own), leaks)
		}
	}
	return behind
}

// unexplained drops the needed shares of each secret that an accepted leak gives to a probe of the
// tuple. To accept that a wire shows a secret is to accept that simulating it takes every share.
func (s *search) unexplained(tuple []*probe, needed []int) []int {
	var probes []verdict.Probe
	for _, p := range tuple {
		probes = append(probes, p.at...)
	}
	return slices.DeleteFunc(slices.Clone(needed), func(variable int) bool {
		behind := s.behindAccepted[s.secretOf(variable)]
		return behind != nil && slices.ContainsFunc(probes, func(p verdict.Probe) bool { return behind[p.Wire] })
	})
}
