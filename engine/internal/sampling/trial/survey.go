package trial

import (
	"context"
	"math"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/parallel"
)

// The fixed secrets agree on one in 32 balanced functions of the secret, however many runs they get. So
// one more batch surveys the others: each two runs in it, which are twins, have random secrets of their own.
//
// Let a parity be 1 with the probability p(s) under the secret s, and with f under the fixed secrets. Its
// values a and b in two twins are independent given s. So the mean of a - f estimates that of p(s) - f, and
// the mean of (a - f)(b - f) estimates that of its square, in which opposite biases do not cancel.
//
// Where p is the same for all secrets, each bound below is over 6.5 standard deviations away. Where it is
// 1/2 away from f for half of them, the mean square is at least 1/8, which is as far beyond its bound.
// A survey only chooses parities. They are confirmed between concrete secrets, like any other.
const (
	surveyMean   = 0.08
	surveySquare = 0.055
	// furtherRounds of confirmation try 30 random secrets, which miss a half of all once in 2^30.
	furtherRounds = 6
	// surveyRuns stands for the main runs in sizing those rounds, whose cost thus does not grow with the samples.
	surveyRuns = 2 * lanes.Size
)

// survey holds, for each group, in how many runs each parity was 1, and in how many twins it differed.
type survey struct {
	ones, unlike [groups][]uint32
	// gaps says how far other secrets seem to move each parity from its probability under the fixed ones, or is 0.
	gaps [groups][]float32
}

func surveyBatch(group int) batch {
	return batch{number: firstSurvey + uint64(group), setting: setting{group: group}, mixed: true}
}

// count takes a sweep with the survey's batch for each of the first groups.
func (v *survey) count(ctx context.Context, s *sweep, p *lanes.Program) {
	emptied := func(counts []uint32) []uint32 {
		counts = slices.Grow(counts[:0], p.Counters)[:p.Counters]
		clear(counts)
		return counts
	}
	parallel.For(ctx, len(s.batches), func(core, group int) {
		v.ones[group] = emptied(v.ones[group])
		v.unlike[group] = emptied(v.unlike[group])
		w := &s.workers[core]
		w.stimulus.begin(s, group)
		w.machine.Run(p, lanes.Ports{Load: w.stimulus.load, Counts: v.ones[group], Unlike: v.unlike[group]})
	})
}

// compare fills in the gaps of a group, given the counts of some runs under each fixed secret.
func (v *survey) compare(t *tally, group, runs int) {
	ones, unlike, rows := v.ones[group], v.unlike[group], &t.counts[group]
	gaps := slices.Grow(v.gaps[group][:0], len(ones))[:len(ones)]
	v.gaps[group] = gaps
	clear(gaps)
	// The sums need not be exact, only the same on every machine.
	for _, row := range rows {
		for i, count := range row[:len(gaps)] {
			gaps[i] += float32(count)
		}
	}
	perRun := 1 / float64(secrets*runs)
	for i, sum := range gaps {
		// The conversions of products keep a compiler from fusing operations, which would round otherwise.
		fixed, mean := float64(float64(sum)*perRun), float64(ones[i])/lanes.Size
		square := mean - float64(unlike[i])/(2*lanes.Twins) - float64(fixed*(2*mean-fixed))
		gaps[i] = 0
		if shift := math.Abs(mean - fixed); shift >= surveyMean || square >= surveySquare {
			gaps[i] = float32(max(shift, math.Sqrt(max(square, 0))))
		}
	}
}

// hits returns those that only the survey chooses.
func (v *survey) hits(families []lanes.Family, t *tally, runs int) hits {
	for group := range t.compared() {
		v.compare(t, group, runs)
	}
	return findHits(families, t, v, runs)
}

// scanSurvey is scan for a survey's gaps.
func (s *scanner) scanSurvey(found []candidate, first, size int) []candidate {
	gaps := s.survey.gaps[:s.compared()]
	for i := range size {
		best := candidate{index: i}
		for group := range gaps {
			if gap := float64(gaps[group][first+i]); gap > gain*best.gap && s.spread(group, first+i) < s.least {
				best.group = group
				best.gap = gap
			}
		}
		if best.gap > 0 {
			found = append(found, best)
		}
	}
	return found
}
