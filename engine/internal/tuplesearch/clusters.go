package tuplesearch

import (
	"cmp"
	"context"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/masking"
	"masklint/engine/parallel"
)

// clusters proves tuples from their parts. A cluster is a tuple whose probes are linked by common masks.
//
// Once the shares are fixed, the clusters of a tuple are independent. So the shares that simulate each
// simulate the whole, and under every notion the allowances of the parts add up to that of the whole.
// A tuple therefore holds if its clusters do, and clusters are few. Under probing they are held to NI:
// a tuple then needs no more shares of a sharing than it has probes, and too few shares tell nothing.
type clusters struct {
	*search
	// members are the probes, by cycle. links is made when it is first needed.
	members []*probe
	links   *links
	// shifts is set if each cluster is a later copy of one that has a probe in the first cycle.
	shifts bool
	// Each tuple of up to size probes holds, or has a suspect among its subsets, or is a later copy.
	size int
	// suspects holds the tuples that were not proved, under each of their probes.
	suspects map[*probe][][]*probe
	// abandoned is set once larger clusters are not worth trying.
	abandoned bool
}

const (
	// clusterShare is the part of the remaining budget that the clusters of one size may take.
	clusterShare = 3
	// One root may take rootShares times its even share of that. The first roots, which have the most
	// clusters, may together take earlyShares times theirs.
	rootShares  = 16
	earlyShares = 4
	// rootsPerBatch is how many roots are tried between two looks at the budget.
	rootsPerBatch = 32
	// Clusters are abandoned when more than one root in this many is itself suspect.
	rootsPerSuspect = 2
)

// newClusters does no work yet.
func (s *search) newClusters(families []family) *clusters {
	c := &clusters{search: s, suspects: map[*probe][][]*probe{}}
	seen := map[*probe]bool{}
	for _, f := range families {
		for _, choice := range f {
			for _, p := range choice.pool {
				if !seen[p] {
					seen[p] = true
					c.members = append(c.members, p)
				}
			}
		}
	}
	slices.SortStableFunc(c.members, func(a, b *probe) int { return cmp.Compare(a.at[0].Cycle, b.at[0].Cycle) })
	return c
}

// grow tries the clusters of up to that many probes.
func (c *clusters) grow(ctx context.Context, size int) {
	for c.size < size && !c.abandoned {
		if c.applies(c.size+1) && c.link() && c.tryAll(ctx, c.size+1) {
			c.size++
		} else {
			c.abandoned = true
		}
	}
}

// applies reports whether to simulate a tuple of that size within its allowance is to prove it.
func (c *clusters) applies(size int) bool {
	isSecret := func(v inputs.Variable) bool { return v.Class == inputs.Secret }
	isExhausted := func(s inputs.Sharing) bool { return !s.Bounded() && s.Count <= size }
	if slices.ContainsFunc(c.u.Space.Variables, isSecret) {
		return false
	}
	return c.question.Notion != masking.Probing || !slices.ContainsFunc(c.u.Space.Sharings, isExhausted)
}

func (c *clusters) link() bool {
	if c.links == nil {
		var work int
		c.links, work = newLinks(c.u, c.members, min(c.budget.Left/clusterShare, maxLinkWork))
		c.budget.Left -= work
	}
	return c.links != nil
}

// tryAll tries each cluster of one size from its root, which is its first member. It reports whether
// it came to the end.
func (c *clusters) tryAll(ctx context.Context, size int) bool {
	anchored := slices.IndexFunc(c.members, func(p *probe) bool { return p.at[0].Cycle != c.first })
	if !c.shifts || anchored < 0 {
		return c.tryRoots(ctx, size, 0, len(c.members))
	}
	// Only tuples with a probe in the first cycle matter, and their later clusters are smaller than
	// they are. Those hold as copies, unless some are copies of suspects, which have to be listed.
	if len(c.suspects) > 0 && !c.tryRoots(ctx, size-1, anchored, len(c.members)) {
		return false
	}
	return c.tryRoots(ctx, size, 0, anchored)
}

// tryRoots tries the roots from one number up to another, while they keep to their part of the budget.
func (c *clusters) tryRoots(ctx context.Context, size, from, to int) bool {
	begun := c.budget.Left
	allowance := begun / clusterShare
	limit := allowance / max((to-from)/rootShares, 1)
	suspectRoots := 0
	for start := from; start < to; start += rootsPerBatch {
		walks := make([]*walk, min(rootsPerBatch, to-start))
		parallel.For(ctx, len(walks), func(worker, i int) {
			walks[i] = &walk{clusters: c, worker: worker, root: start + i, wanted: size, limit: limit}
			walks[i].run(ctx)
		})
		if ctx.Err() != nil {
			return false
		}
		for _, w := range walks {
			c.budget.Left -= w.work
			c.suspect(w.unproved)
			if c.holdsSuspect(c.members[w.root : w.root+1]) {
				suspectRoots++
			}
		}
		done := start + len(walks) - from
		due := min(allowance, allowance/(to-from)*done*earlyShares)
		if begun-c.budget.Left > due || suspectRoots*rootsPerSuspect > done {
			return false
		}
	}
	return true
}

func (c *clusters) suspect(tuples [][]*probe) {
	for _, tuple := range tuples {
		for _, p := range tuple {
			c.suspects[p] = append(c.suspects[p], tuple)
		}
	}
}

// holdsSuspect reports whether a tuple's last probe completes a suspect.
func (c *clusters) holdsSuspect(tuple []*probe) bool {
	isOutside := func(p *probe) bool { return !slices.Contains(tuple, p) }
	return slices.ContainsFunc(c.suspects[tuple[len(tuple)-1]], func(suspect []*probe) bool {
		return !slices.ContainsFunc(suspect, isOutside)
	})
}

// proves reports whether no tuple of a family holds a suspect, and returns the work that took.
func (c *clusters) proves(f family) (proved bool, work int) {
	if f.probes() > c.size {
		return false, 0
	}
	if len(c.suspects) == 0 {
		return true, 0
	}
	var involved []*probe
	pools := map[*probe]int{}
	for i, choice := range f {
		work += len(choice.pool)
		for _, p := range choice.pool {
			if c.suspects[p] != nil {
				involved = append(involved, p)
				pools[p] = i
			}
		}
	}
	for _, p := range involved {
		work += len(c.suspects[p])
		if slices.ContainsFunc(c.suspects[p], func(suspect []*probe) bool { return f.fits(suspect, pools) }) {
			return false, work
		}
	}
	return true, work
}

// fits reports whether some probes are part of a tuple of the family, given the pool of each that has one.
func (f family) fits(probes []*probe, pools map[*probe]int) bool {
	taken := make([]int, len(f))
	for _, p := range probes {
		pool, found := pools[p]
		if !found || taken[pool] == f[pool].count {
			return false
		}
		taken[pool]++
	}
	return true
}
