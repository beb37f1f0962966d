package tuplesearch

import (
	"cmp"
	"context"
	"slices"

	"masklint/engine/logic"
)

// maxUnproved is the most suspects that one root lists. With more, it is suspect itself.
const maxUnproved = 64

// walk tries the clusters of one size that have one root.
type walk struct {
	*clusters
	worker int
	root   int
	// wanted is the size of the clusters.
	wanted      int
	work, limit int
	unproved    [][]*probe

	tuple []*probe
	// reached marks the members that are linked to the tuple.
	reached []bool
	union   []logic.Lit
}

func (w *walk) run(ctx context.Context) {
	w.reached = make([]bool, len(w.members))
	w.work = len(w.members) / (probesPerStep * probesPerStep)
	w.extend(ctx, []int{w.root})
	if w.givesUp() {
		w.unproved = [][]*probe{{w.members[w.root]}}
	}
}

func (w *walk) givesUp() bool { return w.work > w.limit || len(w.unproved) > maxUnproved }

// extend tries the clusters that hold the tuple and, of the members linked to it, only candidates.
// Each is met once: under the first candidate that it holds.
func (w *walk) extend(ctx context.Context, candidates []int) {
	if len(w.tuple) == w.wanted-1 {
		w.complete(candidates)
		return
	}
	for i, next := range candidates {
		if w.givesUp() || ctx.Err() != nil {
			return
		}
		w.tuple = append(w.tuple, w.members[next])
		if !w.holdsSuspect(w.tuple) {
			added := w.reach(next)
			w.extend(ctx, slices.Concat(candidates[i+1:], added))
			for _, member := range added {
				w.reached[member] = false
			}
		}
		w.tuple = w.tuple[:len(w.tuple)-1]
	}
}

// reach marks and returns the members after the root that are linked to the tuple by this one alone.
func (w *walk) reach(member int) (added []int) {
	for _, source := range w.links.sources[member] {
		readers := w.links.readers[source]
		w.work += 1 + len(readers)/probesPerStep
		for _, reader := range readers {
			if reader > w.root && !w.reached[reader] {
				w.reached[reader] = true
				added = append(added, reader)
			}
		}
	}
	return added
}

// complete tries the tuple with each candidate as its last probe.
func (w *walk) complete(candidates []int) {
	pool := make([]*probe, 0, len(candidates))
	for _, member := range candidates {
		if p := w.members[member]; !w.holdsSuspect(append(w.tuple, p)) {
			pool = append(pool, p)
		}
	}
	w.work += len(candidates)
	slices.SortStableFunc(pool, compareKinds)
	for len(pool) > 0 {
		end := 1
		for end < len(pool) && compareKinds(pool[0], pool[end]) == 0 {
			end++
		}
		w.tryPool(pool[:end])
		pool = pool[end:]
	}
}

// compareKinds is 0 for probes that have one allowance, and are likely to need the same shares.
func compareKinds(a, b *probe) int {
	return cmp.Or(a.output-b.output, cmp.Compare(a.label.Shares(), b.label.Shares()))
}

// tryPool tries the tuple with all of some last probes at once, and else with each half of them.
func (w *walk) tryPool(pool []*probe) {
	if w.givesUp() {
		return
	}
	w.union = w.union[:0]
	for _, probes := range [][]*probe{w.tuple, pool} {
		for _, p := range probes {
			w.union = append(w.union, p.Values...)
		}
	}
	tuple := slices.Concat(w.tuple, pool[:1])
	if len(w.union) <= maxUnion || len(pool) == 1 {
		holds, _ := w.simulates(w.worker, tuple, w.union)
		w.work += simulationCost + len(w.union) + w.decider.Sweeper(w.worker).Work()
		if holds {
			return
		}
	}
	if len(pool) == 1 {
		w.unproved = append(w.unproved, tuple)
		return
	}
	w.tryPool(pool[:len(pool)/2])
	w.tryPool(pool[len(pool)/2:])
}
