package count

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"

	"masklint/engine/logic"
)

// significant applies Hoeffding's inequality: two means of n samples of one distribution differ by
// gap with probability at most 2 exp(-n gap^2). Each comparison is allowed 2^-80, and the budgets
// keep a run far below 2^40 comparisons.
func significant(gap float64, n int) bool { return float64(n)*gap*gap > 81*math.Ln2 }

// Settings returns groups of settings with that many secrets each. Within a group the public
// values agree: they are all 0, then all 1, then random.
func (q *Query) Settings(secrets, groups int) [][][]bool {
	if q.Count(Is(Public)) == 0 {
		groups = 1
	}
	random := rand.New(rand.NewPCG(1, 2))
	all := make([][][]bool, groups)
	for group := range all {
		publics := make([]bool, len(q.Variables))
		for i := range publics {
			publics[i] = group == 1 || group > 1 && random.IntN(2) == 1
		}
		for choice := range secrets {
			words := make([]*big.Int, len(q.Maxima))
			for i, maximum := range q.Maxima {
				words[i] = chooseSecret(choice, maximum, random)
			}
			setting := make([]bool, len(q.Variables))
			for i, v := range q.Variables {
				setting[i] = v.Role == Public && publics[i] || v.Role == Secret && words[v.Word].Bit(v.Bit) == 1
			}
			all[group] = append(all[group], setting)
		}
	}
	return all
}

// chooseSecret starts with the values that carries tell apart best.
func chooseSecret(choice int, maximum *big.Int, random *rand.Rand) *big.Int {
	value := new(big.Int)
	switch {
	case choice == 0 || maximum.Sign() == 0:
		return value
	case choice == 1:
		return maximum
	case choice == 2 && maximum.BitLen() > 1:
		return value.SetBit(value, maximum.BitLen()-1, 1)
	}
	for range maximum.BitLen()/32 + 2 {
		value.Lsh(value, 32).Add(value, big.NewInt(int64(random.Uint32())))
	}
	return value.Mod(value, new(big.Int).Add(maximum, big.NewInt(1)))
}

// Sample estimates every output from that many blocks of 1,024 random masks under each setting,
// and returns the differences that chance cannot explain. It proves nothing secure.
func Sample(ctx context.Context, q *Query, groups [][][]bool, blocks int) []*Difference {
	p, masks := compile(q), q.numbers(Role.IsMask)
	found := make([]*Difference, len(q.Outputs))
	for group, settings := range groups {
		extremes := newExtremes(len(q.Outputs))
		extremes.add(settings, p.tallyEach(ctx, q, settings, blocks, func(m *machine, setting int) func(int) {
			random := rand.NewPCG(uint64(group)<<32|uint64(setting), uint64(blocks))
			return func(int) {
				for _, number := range masks {
					b := m.variable(number)
					for i := range b {
						b[i] = random.Uint64()
					}
				}
			}
		}))
		extremes.report(found, false)
	}
	return found
}

// trySamples returns an assignment under which goal holds, if a few thousand random ones include one.
// Some are mostly zeros or mostly ones, which reaches long carries and bounded words.
func trySamples(g *logic.Graph, goal logic.Lit, variables int) []bool {
	random := rand.NewPCG(3, 4)
	words := make([]uint64, variables)
	var values logic.Values
	for round := range min(64, 4+(1<<22)/len(g.Nodes)) {
		for i := range words {
			a, b := random.Uint64(), random.Uint64()
			switch words[i] = random.Uint64(); round % 4 {
			case 2:
				words[i] &= a & b
			case 3:
				words[i] |= a | b
			}
		}
		values = g.Eval(values, func(number int) uint64 { return words[number] })
		if hits := values.Of(goal); hits != 0 {
			model := make([]bool, variables)
			for i, word := range words {
				model[i] = word>>bits.TrailingZeros64(hits)&1 == 1
			}
			return model
		}
	}
	return nil
}
