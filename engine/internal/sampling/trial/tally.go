package trial

import (
	"context"
	"slices"
	"sync"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/parallel"
)

// tally holds, for each setting, how often each parity of a program was 1.
type tally struct {
	counts [groups][secrets][]uint32
	// pooled is set where nothing that the adversary picks has an effect. All batches then count for the first group.
	pooled bool
	mutex  sync.Mutex
}

// reset empties a tally for a program, and keeps its memory.
func (t *tally) reset(pooled bool) {
	t.pooled = pooled
	for group := range t.counts {
		for secret, counts := range t.counts[group] {
			t.counts[group][secret] = counts[:0]
		}
	}
}

func (t *tally) row(s setting) *[]uint32 {
	if t.pooled {
		s.group = 0
	}
	return &t.counts[s.group][s.secret]
}

// take moves a worker's counts into a row.
func (t *tally) take(row *[]uint32, counts []uint32) {
	t.mutex.Lock()
	if sums := *row; len(sums) == 0 {
		*row = append(*row, counts...)
	} else {
		for i, count := range counts[:len(sums)] {
			sums[i] += count
		}
	}
	t.mutex.Unlock()
	clear(counts)
}

// count runs a program on every batch. Sums of integers do not depend on which core took which batch.
func (s *sweep) count(ctx context.Context, p *lanes.Program, t *tally) {
	rows := make([]*[]uint32, len(s.workers))
	parallel.For(ctx, len(s.batches), func(core, i int) {
		w, row := &s.workers[core], t.row(s.batches[i].setting)
		switch {
		case rows[core] == nil:
			w.counts = slices.Grow(w.counts[:0], p.Counters)[:p.Counters]
			clear(w.counts)
		case rows[core] != row:
			t.take(rows[core], w.counts)
		}
		rows[core] = row
		s.runBatch(w, i, p, nil)
	})
	for core, row := range rows {
		if row != nil {
			t.take(row, s.workers[core].counts)
		}
	}
}

// compared is the number of groups that have counts.
func (t *tally) compared() int {
	if t.pooled {
		return 1
	}
	return groups
}

// spread is how far apart the counts of one parity are at most, within a group.
func (t *tally) spread(group, counter int) uint32 {
	rows := &t.counts[group]
	low, high := rows[0][counter], rows[0][counter]
	for _, row := range rows[1:] {
		low = min(low, row[counter])
		high = max(high, row[counter])
	}
	return high - low
}

// extremes returns the two secrets that give that spread, in their order.
func (t *tally) extremes(group, counter int) [2]int {
	rows := &t.counts[group]
	low, high := 0, 0
	for secret, row := range rows {
		if row[counter] < rows[low][counter] {
			low = secret
		}
		if row[counter] > rows[high][counter] {
			high = secret
		}
	}
	return [2]int{min(low, high), max(low, high)}
}
