package count

import (
	"context"

	"masklint/engine/parallel"
)

// tally is what a program counts: the ones of each output among the valid vectors, and last the
// number of those vectors. It is one slice because an instruction names its counter by index.
type tally []uint64

func (t tally) vectors() uint64 { return t[len(t)-1] }

func (t tally) probability(output int) float64 {
	return float64(t[output]) / float64(max(t.vectors(), 1))
}

// maskSource readies a machine for a setting, and returns what sets its masks for each block.
type maskSource func(m *machine, setting int) func(block int)

const (
	// minParallelWork is the number of instructions below which goroutines cost more than they save.
	minParallelWork = 1 << 16
	// blocksPerCheck is how many blocks pass between two looks at the context.
	blocksPerCheck = 64
)

// tallyEach tallies that many blocks under each setting. It returns nil once ctx has ended.
func (p *program) tallyEach(ctx context.Context, q *Query, settings [][]bool, blocks int, masks maskSource) []tally {
	fixed := q.numbers(func(r Role) bool { return !r.IsMask() })
	tallies := make([]tally, len(settings))
	machines := make([]*machine, parallel.Workers())
	step := func(worker, i int) {
		if machines[worker] == nil {
			machines[worker] = p.machine()
		}
		m := machines[worker]
		m.set(fixed, settings[i])
		tallies[i] = m.tally(ctx, blocks, masks(m, i))
	}
	if len(settings)*blocks*len(p.code) < minParallelWork {
		for i := range settings {
			step(0, i)
		}
	} else {
		parallel.For(ctx, len(settings), step)
	}
	if ctx.Err() != nil {
		return nil
	}
	return tallies
}

// tally runs the program on that many blocks, or until ctx ends.
func (m *machine) tally(ctx context.Context, blocks int, setMasks func(block int)) tally {
	counts := make(tally, len(m.negated)+1)
	for block := range blocks {
		if block%blocksPerCheck == 0 && ctx.Err() != nil {
			break
		}
		setMasks(block)
		execute(m.code, m.memory, counts)
	}
	for output, negated := range m.negated {
		if negated {
			counts[output] = counts.vectors() - counts[output]
		}
	}
	return counts
}
