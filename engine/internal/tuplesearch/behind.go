package tuplesearch

import (
	"slices"

	"masklint/engine/internal/frame"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// part is some of the secrets, without the probes that leak them alone.
type part struct {
	job      frame.Frame
	excluded []bool
}

// partsBehindLeaks divides the search for tuples where single probes leak already. Every tuple
// with such a probe fails, but only for the secret that it leaks: for each other secret it is a
// probe like any other. It returns nil if the search is to stop at a leak that is not accepted.
func partsBehindLeaks(job frame.Frame, result *verdict.Result, keepGoing bool) []part {
	origins := frame.SingleLeaks(result.Origins)
	if !keepGoing && len(accepted(job, origins)) < len(origins) {
		return nil
	}
	leaks := func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak }
	fanout := job.Netlist.Fanout()
	var parts []part
	var others []int
	for secret := range job.Spec.Secrets {
		wires := frame.WiresOf(frame.About(secret, origins))
		if wires == nil {
			others = append(others, secret)
		} else {
			parts = append(parts, part{job.With(job.Spec.Keeping(secret)), fanout.Reach(wires, leaks)})
		}
	}
	if others != nil {
		parts = slices.Insert(parts, 0, part{job.With(job.Spec.Keeping(others...)), fanout.Reach(nil, leaks)})
	}
	return parts
}

func accepted(job frame.Frame, origins []verdict.Origin) []verdict.Origin {
	return slices.DeleteFunc(slices.Clone(origins), func(o verdict.Origin) bool {
		return job.Acceptance(o.Wire, o.Verdict) == verdict.Open
	})
}

// behindAcceptedLeaks marks, by secret, the leaking wires at and behind the accepted leaks of that secret.
func behindAcceptedLeaks(job frame.Frame, result *verdict.Result) map[int][]bool {
	origins := accepted(job, frame.SingleLeaks(result.Origins))
	if len(origins) == 0 {
		return nil
	}
	leaks := func(id netlist.ID) bool { return result.Wires[id].Verdict == verdict.Leak }
	fanout := job.Netlist.Fanout()
	behind := map[int][]bool{}
	for secret := range job.Spec.Secrets {
		if own := frame.About(secret, origins); len(own) > 0 {
			behind[secret] = fanout.Reach(frame.WiresOf(own), leaks)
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
