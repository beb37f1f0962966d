package count

import (
	"context"
	"math"
	"slices"

	"masklint/engine/logic"
	"masklint/engine/parallel"
)

// SettingCost is the work, in instructions, of counting over all masks under one setting.
func (q *Query) SettingCost() float64 {
	const overhead = 200
	return overhead + math.Ldexp(float64(len(q.Graph.Nodes)+3*len(q.Outputs)), max(q.Count(Role.IsMask)-blockBits, 0))
}

// EnumerationCost is the work of Enumerate.
func (q *Query) EnumerationCost() float64 {
	return math.Ldexp(q.SettingCost(), len(q.Variables)-q.Count(Role.IsMask))
}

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
		for chunk := range slices.Chunk(legal, 256) {
			settings := make([][]bool, len(chunk))
			for i, secret := range chunk {
				settings[i] = make([]bool, len(q.Variables))
				assign(settings[i], secrets, secret)
				assign(settings[i], publics, public)
			}
			extremes.add(settings, p.countAll(ctx, q, settings))
		}
		extremes.report(found, true)
	}
	return found
}

// Compare counts every output over all masks, under settings whose public values agree.
func Compare(ctx context.Context, q *Query, settings [][]bool) []*Difference {
	found := make([]*Difference, len(q.Outputs))
	extremes := newExtremes(len(q.Outputs))
	extremes.add(settings, compile(q).countAll(ctx, q, settings))
	extremes.report(found, true)
	return found
}

func assign(setting []bool, numbers []int, value int) {
	for i, number := range numbers {
		setting[number] = value>>i&1 == 1
	}
}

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
func (p *program) countAll(ctx context.Context, q *Query, settings [][]bool) [][]uint64 {
	masks := q.numbers(Role.IsMask)
	inner, outer := masks[:min(len(masks), blockBits)], masks[min(len(masks), blockBits):]
	return p.tallyEach(ctx, q, settings, 1<<len(outer), func(m *machine, _ int) func(int) {
		for position, number := range inner {
			*m.variable(number) = counterBlocks[position]
		}
		return func(block int) {
			for position, number := range outer {
				if block&(1<<position-1) != 0 {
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

// tallyEach tallies that many blocks under each setting. begin returns what sets the masks for a block.
func (p *program) tallyEach(ctx context.Context, q *Query, settings [][]bool, blocks int, begin func(m *machine, setting int) func(block int)) [][]uint64 {
	fixed := q.numbers(func(r Role) bool { return !r.IsMask() })
	counts := make([][]uint64, len(settings))
	machines := make([]*machine, parallel.Workers())
	step := func(worker, i int) {
		if machines[worker] == nil {
			machines[worker] = p.machine()
		}
		m := machines[worker]
		m.set(fixed, settings[i])
		setMasks := begin(m, i)
		counts[i] = m.tally(blocks, func(block int) bool {
			setMasks(block)
			return block%64 != 0 || ctx.Err() == nil
		})
	}
	if len(settings)*blocks*len(p.code) < 1<<16 {
		for i := range settings {
			step(0, i)
		}
	} else {
		parallel.For(ctx, len(settings), step)
	}
	if ctx.Err() != nil {
		return nil
	}
	return counts
}

// extremes keeps, for each output, the settings with its lowest and highest share of ones.
type extremes struct {
	low, high []int32
	settings  [][]bool
	counts    [][]uint64
}

func newExtremes(outputs int) *extremes {
	return &extremes{low: make([]int32, outputs), high: make([]int32, outputs)}
}

func (e *extremes) share(setting int32, output int) float64 {
	counts := e.counts[setting]
	return float64(counts[output]) / float64(max(counts[len(counts)-1], 1))
}

func (e *extremes) add(settings [][]bool, counts [][]uint64) {
	for i := range counts {
		at, kept := int32(len(e.counts)), len(e.counts) == 0
		e.settings, e.counts = append(e.settings, settings[i]), append(e.counts, counts[i])
		for output := range e.low {
			if share := e.share(at, output); share < e.share(e.low[output], output) {
				e.low[output], kept = at, true
			} else if share > e.share(e.high[output], output) {
				e.high[output], kept = at, true
			}
		}
		if !kept {
			e.settings, e.counts = e.settings[:at], e.counts[:at]
		}
	}
}

// report puts each output's difference into found, where it is real and the widest so far.
func (e *extremes) report(found []*Difference, exact bool) {
	for output := range found {
		first, second := min(e.low[output], e.high[output]), max(e.low[output], e.high[output])
		if first == second {
			continue
		}
		d := Difference{
			Settings:      [2][]bool{e.settings[first], e.settings[second]},
			Probabilities: [2]float64{e.share(first, output), e.share(second, output)},
		}
		if !exact {
			d.Samples = int(min(e.counts[first][len(found)], e.counts[second][len(found)]))
		}
		if (exact || significant(d.Gap(), d.Samples)) && (found[output] == nil || d.Gap() > found[output].Gap()) {
			found[output] = new(d)
		}
	}
}
