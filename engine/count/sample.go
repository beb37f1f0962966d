package count

import (
	"context"
	"math"
	"math/rand/v2"
)

// significant applies Hoeffding's inequality: two means of n samples of one distribution differ by
// gap with probability at most 2 exp(-n gap^2). Each comparison is allowed 2^-80, and the budgets
// keep a run far below 2^40 comparisons.
func significant(gap float64, n int) bool {
	const errorBits = 80
	return float64(n)*gap*gap > (errorBits+1)*math.Ln2
}

// Sample estimates every output from that many blocks of 1,024 random masks under each setting,
// and returns the differences that chance cannot explain. It proves nothing secure.
func Sample(ctx context.Context, q *Query, groups [][][]bool, blocks int) []*Difference {
	p := compile(q)
	masks := q.numbers(Role.IsMask)
	found := make([]*Difference, len(q.Outputs))
	for group, settings := range groups {
		drawMasks := func(m *machine, setting int) func(block int) {
			// Each setting has a stream of its own, so the draws do not depend on which worker takes it.
			random := rand.NewPCG(uint64(group)<<32|uint64(setting), uint64(blocks))
			return func(int) {
				for _, number := range masks {
					m.variable(number).draw(random)
				}
			}
		}
		extremes := newExtremes(len(q.Outputs))
		extremes.add(settings, p.tallyEach(ctx, q, settings, blocks, drawMasks))
		extremes.reportSampled(found)
	}
	return found
}

func (b *block) draw(random *rand.PCG) {
	for i := range b {
		b[i] = random.Uint64()
	}
}
