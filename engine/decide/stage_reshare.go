package decide

import (
	"context"
	"slices"

	"masklint/engine/internal/reshare"
)

var sharePads = &stage{
	name: "share-pads",
	argument: `Logic that keeps its value when a secret is shared anew is independent of all shares but one,
even if it reads every share. So a share is a one-time pad over it.`,
	costly: true,
	across: padWithShares,
}

// sharePadsShare is how many times a survey's budget this stage may take.
const sharePadsShare = 2

func padWithShares(ctx context.Context, s *Survey) error {
	open := s.mostProbed()
	if len(open) == 0 {
		return nil
	}
	prover := reshare.New(s.Unroller.Graph, s.Unroller.Space, sharePadsShare*s.steps)
	for _, v := range open {
		if prover.Exhausted() || ctx.Err() != nil {
			break
		}
		if !v.outcome.Decided() && prover.Secure(v.Values) {
			v.settle(secure(s.Decider.SADCStage()))
		}
		s.passDown(v)
	}
	return nil
}

// mostProbed returns the open views, first those with the most probes for each of their values.
func (s *Survey) mostProbed() (views []*view) {
	probes := make([]int, len(s.views))
	for _, site := range s.sites {
		probes[site.view]++
	}
	open := s.open()
	slices.SortStableFunc(open, func(a, b int32) int {
		return probes[b]*len(s.views[a].Values) - probes[a]*len(s.views[b].Values)
	})
	for _, index := range open {
		views = append(views, &s.views[index])
	}
	return views
}
