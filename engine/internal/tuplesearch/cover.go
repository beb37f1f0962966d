package tuplesearch

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/runs/sequences"
)

// decideCover takes the smallest tuples first, and of those the shortest runs. It returns the tuples that
// fail, and the cycles for which it has seen all. A case is unrolled anew for each size: all of them at once may not
// fit into memory.
func (f *follower) decideCover(
	ctx context.Context, cover *sequences.Cover, found *findings,
) (failures []*failure, cycles int, err error) {
	cycles = cover.Cycles
	for size := 1; size <= f.question.Order; size++ {
		floor := f.budget.Left - f.Effort.Of(endlessSteps)
		for i, c := range cover.Cases {
			if found.hasEnded() || found.open != nil && f.budget.Left < 0 {
				return failures, 0, nil
			}
			if !cover.Complete && f.budget.Left < floor {
				cycles = min(cycles, c.Last())
				break
			}
			more, err := f.decideCase(ctx, c, size, found)
			if err != nil {
				return nil, 0, err
			}
			failures = append(failures, more...)
			f.Progress((size-1)*len(cover.Cases)+i, f.question.Order*len(cover.Cases))
		}
	}
	if found.open != nil {
		cycles = 0
	}
	return failures, cycles, nil
}

func (f *follower) decideCase(ctx context.Context, c *sequences.Case, size int, found *findings) ([]*failure, error) {
	if len(c.Cycles) > size {
		return nil, nil
	}
	one := f.on(c.Unroll(), found)
	if c.IsReal() || !f.divides {
		one.question.Shards = 0
	}
	pools, listed := one.listPools(c)
	f.budget.Left -= caseSteps + stepsPerValue*one.u.Unrolled()
	if !listed || f.budget.Left < 0 {
		one.leaveOpen(decide.WhyBudget)
		return nil, nil
	}
	one.decider = decide.New(one.u.Graph, one.u.Space, f.Memo)
	var own []family
	for _, all := range spreads(pools, size) {
		own = append(own, one.ownPieces(ctx, all)...)
	}
	err := one.decideAll(ctx, own)
	if err == nil && c.IsReal() {
		err = one.describeFailures(ctx)
	}
	return one.failures, err
}

// listPools returns the probes of each of a case's cycles. One that sees what an earlier one does is left out:
// its tuples are those of a case with earlier probes.
func (s *search) listPools(c *sequences.Case) (pools [][]*probe, complete bool) {
	list := &probeList{search: s, seen: map[string]*probe{}}
	for _, cycle := range c.Cycles {
		begin := len(list.probes)
		list.addCycle(cycle)
		pool := slices.Clip(list.probes[begin:])
		arrange(pool)
		for _, p := range pool {
			p.index += begin
		}
		pools = append(pools, pool)
	}
	return pools, list.fits()
}

// spreads returns the families whose tuples have some size, and a probe in each pool.
func spreads(pools [][]*probe, size int) (families []family) {
	if len(pools) == 0 {
		if size == 0 {
			return []family{nil}
		}
		return nil
	}
	for count := 1; count <= min(size, len(pools[0])); count++ {
		for _, rest := range spreads(pools[1:], size-count) {
			families = append(families, append(family{{count, pools[0]}}, rest...))
		}
	}
	return families
}
