package decide

import (
	"context"
	"slices"

	"masklint/engine/internal/proofs/reshare"
)

var sharePads = &stage{
	name: "share-pads",
	argument: `Logic that keeps its value when a secret is shared anew is independent of all shares but one,
even if it reads every share. So a share is a one-time pad over it.`,
	costly:     true,
	onlyProves: true,
	across:     padWithShares,
}

// sharePadsShare is how many times a survey's budget this stage may take.
const sharePadsShare = 2

func padWithShares(ctx context.Context, s *Survey) error {
	open := s.mostProbed()
	if len(open) == 0 {
		return nil
	}
	prover := reshare.New(s.Unroller.Graph, s.Unroller.Space, sharePadsShare*s.steps)
	// What fails on a part is not tried on the whole.
	failed := make([]bool, len(s.views))
	for _, index := range open {
		v := &s.views[index]
		switch {
		case prover.Exhausted() || ctx.Err() != nil:
			return nil
		case v.outcome.Decided():
		case slices.ContainsFunc(v.parts, func(part int32) bool { return failed[part] }) || !prover.Secure(v.Values):
			failed[index] = true
		default:
			v.settle(secure(s.Decider.SADCStage()))
		}
		s.passDown(v)
	}
	return nil
}

// mostProbed returns the open views, first those with the most probes for each of their values.
func (s *Survey) mostProbed() []int32 {
	probes := make([]int, len(s.views))
	for _, site := range s.sites {
		probes[site.view]++
	}
	open := s.open()
	slices.SortStableFunc(open, func(a, b int32) int {
		return probes[b]*len(s.views[a].Values) - probes[a]*len(s.views[b].Values)
	})
	return open
}
