package tuplesearch

import (
	"context"
	"slices"

	"masklint/engine/internal/sampling/trial"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// In a steady state with feedback, pairs are tested over as many cycles as make some probes, within two limits.
const (
	feedbackProbes                           = 1 << 10
	fewestFeedbackCycles, mostFeedbackCycles = 8, 128
)

// WantsTest reports whether the search has left tuples open, and has not stopped at one that fails.
// A shard's tuples are no set of pairs, so each shard that leaves some open makes the whole test.
func (s *search) WantsTest() bool {
	q := s.question
	return q.Order > 1 && q.Notion == masking.Probing && q.Samples != masking.NoTest &&
		s.open != nil && s.unaccepted == 0
}

// TestPairs puts the pairs of probes to the statistical test, and records those that leak.
func (s *search) TestPairs(ctx context.Context) error {
	s.Announce("testing pairs")
	request := s.pairRequest()
	walks := s.Runs.Walks(request.Last + 1)
	if len(walks) == 0 {
		return nil
	}
	request.Spec = walks[0].Spec
	outcome, leaks, err := trial.RunPairs(ctx, request)
	if err != nil {
		return err
	}
	// Pairs say nothing of larger tuples, nor one pass of the secrets and probes that it leaves out.
	if s.question.Order == 2 && s.excluded == nil {
		s.tested = outcome
	}
	origins, leaks := s.newOrigins(leaks)
	witnesses, err := trial.Witnesses(ctx, leaks)
	for i, found := range witnesses {
		origins[i].Witness = found
		s.origins = append(s.origins, origins[i])
	}
	return err
}

func (s *search) pairRequest() trial.PairRequest {
	request := trial.PairRequest{
		Subject:  s.Runs.Subject(s.Start()),
		Wires:    s.probedWires(),
		Samples:  s.question.Samples,
		Progress: s.Progress,
	}
	request.First, request.Last = cycles(s.u, 2)
	// No run leads up to the unknown state of a proof, so feedback is tested from power-up, once it is full.
	assumes := s.Runs.Assume()
	if request.Start == unroll.Steady && (assumes || slices.ContainsFunc(request.Wires, s.u.Stateful)) {
		affordable := min(max(feedbackProbes/len(request.Wires), fewestFeedbackCycles), mostFeedbackCycles)
		span := max(request.Last-request.First, affordable-1)
		request.Start = unroll.PowerUp
		request.First = int(slices.Max(s.Runs.Filled())) + 1
		request.Last = request.First + span
	}
	if assumes {
		request.Start = unroll.PowerUp
	}
	return request
}

// newOrigins keeps one leak of each kind that has not been reported, and returns them with their origins.
func (s *search) newOrigins(leaks []*trial.Leak) (origins []verdict.Origin, kept []*trial.Leak) {
	for i, leak := range leaks {
		origin := verdict.Origin{
			Wire:    s.anchor(leak.Probes),
			Verdict: verdict.Leak,
			Model:   leak.Model,
			Probes:  leak.Probes,
			Rank:    []int{s.pass, s.question.Order + 1, i}, // after every tuple of the pass
		}
		for _, p := range leak.Probes {
			s.inLeaks[p.Wire] = true
		}
		if s.unaccepted >= maxOrigins {
			continue
		}
		origin.Acceptance = s.TupleAcceptance(&origin)
		standsForIt := func(o verdict.Origin) bool {
			return o.Wire == origin.Wire && o.Verdict == verdict.Leak && o.Acceptance == origin.Acceptance
		}
		known := slices.Concat(s.origins, origins)
		if at := slices.IndexFunc(known, standsForIt); at >= 0 {
			s.standFor(known[at].Kind(), &origin)
			continue
		}
		if !s.question.KeepGoing && origin.Acceptance == verdict.Open {
			s.unaccepted++
		}
		origins = append(origins, origin)
		kept = append(kept, leak)
	}
	return origins, kept
}

// markTested marks the wires whose pairs all passed. Ports carry probes, but have no verdict to qualify.
func (f *findings) markTested(n *netlist.Netlist, result *verdict.Result) {
	f.tested.Passed = slices.DeleteFunc(f.tested.Passed, func(id netlist.ID) bool {
		open := result.Wires[id].Verdict == verdict.Unknown || result.Wires[id].Verdict == verdict.Candidate
		return !open || !n.Probed(id)
	})
	f.tested.Mark(result)
}
