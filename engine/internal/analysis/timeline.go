package analysis

import (
	"slices"

	"masklint/engine/internal/probeset"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// timeline joins what the proofs found cycle by cycle to the leaks that later searches found. It is nil
// in the steady state, and where all wires are secure.
func (a *analysis) timeline() *verdict.Timeline {
	unproved := a.wiresWhere(a.isUnproved)
	if a.Spec.Cycles == 0 || unproved == nil {
		return nil
	}
	worstIn := map[int][]netlist.ID{}
	for _, id := range unproved {
		if a.leaks(id) {
			worstIn[a.worst[id].Cycle] = append(worstIn[a.worst[id].Cycle], id)
		}
	}
	timeline := &verdict.Timeline{Unproved: &probeset.Set{}, Leaking: &probeset.Set{}}
	for cycle := range a.Spec.Cycles {
		leaking := union(a.leaking.In(cycle), worstIn[cycle])
		timeline.Leaking.Put(cycle, leaking)
		timeline.Unproved.Put(cycle, union(a.undecided.In(cycle), leaking))
	}
	return timeline
}

// union takes and gives wires in ascending order.
func union(some, others []netlist.ID) []netlist.ID {
	if len(others) == 0 {
		return some
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(some, others))))
}
