package tuplesearch

import (
	"cmp"
	"slices"

	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
)

// family is every tuple that takes a given number of probes from each of some disjoint pools.
type family []choice

type choice struct {
	count int
	pool  []*probe
}

const (
	// maxUnion is the most values that are tried together, and minUnited the fewest tuples that are worth it.
	maxUnion  = 512
	minUnited = 3
	// probesPerStep is how many probes' labels are joined in one step of the budget.
	probesPerStep = 8
)

// arrange puts probes that are likely to be harmless together side by side.
func arrange(probes []*probe) {
	slices.SortStableFunc(probes, func(a, b *probe) int {
		return cmp.Or(a.output-b.output, a.at[0].Cycle-b.at[0].Cycle, cmp.Compare(a.label.Shares(), b.label.Shares()))
	})
	for i, p := range probes {
		p.index = i
	}
}

func (f family) size() float64 {
	size := 1.0
	for _, c := range f {
		for i := range c.count {
			size = size * float64(len(c.pool)-i) / float64(i+1)
		}
	}
	return size
}

// probes is the size of each tuple.
func (f family) probes() (count int) {
	for _, c := range f {
		count += c.count
	}
	return count
}

// first returns one tuple of the family.
func (f family) first() (tuple []*probe) {
	for _, c := range f {
		tuple = append(tuple, c.pool[:c.count]...)
	}
	return tuple
}

// mixed returns a pool in which a notion treats the probes differently, or -1.
func (f family) mixed() int {
	return slices.IndexFunc(f, func(c choice) bool { return c.pool[0].output != c.pool[len(c.pool)-1].output })
}

// split cuts one pool in two. Each tuple of a family of several is in exactly one of the parts.
func (f family) split() (parts []family) {
	at, cut := f.mixed(), 0
	if at >= 0 {
		cut = slices.IndexFunc(f[at].pool, func(p *probe) bool { return p.output != f[at].pool[0].output })
	} else {
		for i, c := range f {
			if len(c.pool) > c.count && len(c.pool)/2 > cut {
				at, cut = i, len(c.pool)/2
			}
		}
	}
	whole := f[at]
	for left := min(whole.count, cut); left >= max(whole.count-len(whole.pool)+cut, 0); left-- {
		part := slices.Concat(f[:at], family{{left, whole.pool[:cut]}, {whole.count - left, whole.pool[cut:]}}, f[at+1:])
		parts = append(parts, slices.DeleteFunc(part, func(c choice) bool { return c.count == 0 }))
	}
	return parts
}

// provesAll tries to prove a whole family at once, and returns the work that took.
func (s *search) provesAll(worker int, f family) (proved bool, work int) {
	var label labels.Label
	values, anchored := 0, !s.u.Start.IsSteady()
	for _, c := range f {
		for _, p := range c.pool {
			label |= p.label
			values += len(p.Values)
			anchored = anchored || p.at[0].Cycle == s.first
		}
		work += len(c.pool) / probesPerStep
	}
	switch {
	case !anchored:
		// All cycles of the steady state are alike, so each tuple is a later copy of one that has a
		// probe in the first.
		return true, work
	case s.question.Notion == masking.Probing && !s.Labels.IsBoth(label):
		return true, work // some share index reaches none of the probes
	case values > maxUnion || f.mixed() >= 0 || f.size() < minUnited:
		return false, work
	}
	// Each tuple observes a part of what all the probes do. If the whole is independent of the
	// secrets, or can be simulated from the shares that one tuple is allowed, so is each part.
	union := make([]logic.Lit, 0, values)
	for _, c := range f {
		for _, p := range c.pool {
			union = append(union, p.Values...)
		}
	}
	sweeper := s.decider.Sweeper(worker)
	if s.question.Notion == masking.Probing {
		outcome, _ := s.decider.Sweep(worker, union)
		proved = outcome.Decided()
	} else {
		needed, finished := sweeper.Simulate(union, s.decider.SweepLimit)
		proved = finished && s.excess(f.first(), needed) == nil
	}
	return proved, work + values + sweeper.Work()
}
