package count

import (
	"context"
	"math"
	"slices"

	"masklint/engine/logic"
)

// SettingCost is the work, in instructions, of counting over all masks under one setting.
func (q *Query) SettingCost() float64 {
	const perSetting, perOutput = 200, 3
	perBlock := float64(len(q.Graph.Nodes) + perOutput*len(q.Outputs))
	outerMasks := max(q.Count(Role.IsMask)-blockBits, 0)
	return perSetting + math.Ldexp(perBlock, outerMasks)
}

// EnumerationCost is the work of Enumerate.
func (q *Query) EnumerationCost() float64 {
	return math.Ldexp(q.SettingCost(), len(q.Variables)-q.Count(Role.IsMask))
}

// settingsAtOnce bounds the settings that Enumerate holds in memory.
const settingsAtOnce = 256

// Enumerate counts every output over all masks, under every setting. An output without a
// difference has the same count for all legal secrets under each public value: it is secure.
// The result is meaningless once ctx has ended.
func Enumerate(ctx context.Context, q *Query) []*Difference {
	secrets, publics := q.numbers(Is(Secret)), q.numbers(Is(Public))
	legal := q.legalValues(secrets)
	p := compile(q)
	found := make([]*Difference, len(q.Outputs))
	for public := 0; public < 1<<len(publics) && ctx.Err() == nil; public++ {
		extremes := newExtremes(len(q.Outputs))
		for chunk := range slices.Chunk(legal, settingsAtOnce) {
			settings := make([][]bool, len(chunk))
			for i, secret := range chunk {
				settings[i] = make([]bool, len(q.Variables))
				assign(settings[i], secrets, secret)
				assign(settings[i], publics, public)
			}
			extremes.add(settings, p.countAll(ctx, q, settings))
		}
		extremes.reportExact(found)
	}
	return found
}

// Compare counts every output over all masks, under settings whose public values agree.
func Compare(ctx context.Context, q *Query, settings [][]bool) []*Difference {
	found := make([]*Difference, len(q.Outputs))
	extremes := newExtremes(len(q.Outputs))
	extremes.add(settings, compile(q).countAll(ctx, q, settings))
	extremes.reportExact(found)
	return found
}

// assign gives some variables the bits of a value, the least significant first.
func assign(setting []bool, numbers []int, value int) {
	for i, number := range numbers {
		setting[number] = value>>i&1 == 1
	}
}

// legalValues lists the values, as for assign, that the secret variables may have together.
func (q *Query) legalValues(secrets []int) []int {
	g, roots, former := logic.Extract(q.Graph, []logic.Lit{q.Legal})
	var legal []int
	var values logic.Values
	setting := make([]bool, len(q.Variables))
	for secret := range 1 << len(secrets) {
		assign(setting, secrets, secret)
		values = g.Eval(values, func(number int) uint64 { return uint64(logic.Constant(setting[former[number]])) })
		if values.Of(roots[0])&1 == 1 {
			legal = append(legal, secret)
		}
	}
	return legal
}

// countAll tallies each setting over all masks. The first masks vary within a block; if there are
// fewer than fill one, each assignment is counted equally often.
func (p *program) countAll(ctx context.Context, q *Query, settings [][]bool) []tally {
	masks := q.numbers(Role.IsMask)
	split := min(len(masks), blockBits)
	inner, outer := masks[:split], masks[split:]
	return p.tallyEach(ctx, q, settings, 1<<len(outer), func(m *machine, _ int) func(int) {
		for position, number := range inner {
			*m.variable(number) = counterBlocks[position]
		}
		// The other masks are the bits of the block's number. One changes only when all below it are 0.
		return func(block int) {
			for position, number := range outer {
				if below := block & (1<<position - 1); below != 0 {
					break
				}
				m.variable(number).fill(block>>position&1 == 1)
			}
		}
	})
}

// counterBlocks[i] holds bit i of each vector's index.
var counterBlocks = func() (blocks [blockBits]block) {
	for position := range blocks {
		for vector := range 1 << blockBits {
			blocks[position][vector/64] |= uint64(vector>>position&1) << (vector % 64)
		}
	}
	return blocks
}()
