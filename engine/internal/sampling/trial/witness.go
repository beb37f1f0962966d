package trial

import (
	"context"
	"math/bits"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// Witnesses returns, for each leak, two runs with the same masks that have been replayed on the netlist.
func Witnesses(ctx context.Context, leaks []*Leak) ([]*verdict.Witness, error) {
	var designs []*design
	wanted := map[*design][]*Difference{}
	for _, leak := range leaks {
		if leak.witness != nil || slices.Contains(wanted[leak.design], leak.Difference) {
			continue
		}
		if wanted[leak.design] == nil {
			designs = append(designs, leak.design)
		}
		wanted[leak.design] = append(wanted[leak.design], leak.Difference)
	}
	for _, d := range designs {
		if err := d.record(ctx, d.findExamples(ctx, wanted[d])); err != nil {
			return nil, err
		}
	}
	witnesses := make([]*verdict.Witness, len(leaks))
	for i, leak := range leaks {
		witnesses[i] = leak.witness
	}
	return witnesses, ctx.Err()
}

// exampleTries bounds the batches that are searched. A run is an example with a probability of at
// least the gap, and the smallest gap that can be confirmed gives 200 examples in these.
const exampleTries = 1024

func (d *design) findExamples(ctx context.Context, differences []*Difference) (examples []*example) {
	for try := uint64(0); try < exampleTries && differences != nil && ctx.Err() == nil; try++ {
		var batches batchList
		for _, difference := range differences {
			batches.add(firstWitness+try, difference.settings)
		}
		values := make([][2]lanes.Block, len(differences))
		d.rerun(ctx, batches, lastCycleOf(differences), func(s *sweep, _ int) {
			parities, indices := due(s.window, differences)
			s.read(ctx, parities, func(batch, i int, value *lanes.Block) {
				if side := slices.Index(differences[indices[i]].settings[:], s.batches[batch].setting); side >= 0 {
					values[indices[i]][side] = *value
				}
			})
		})
		var left []*Difference
		for i, difference := range differences {
			if lane := difference.laneIn(&values[i]); lane >= 0 {
				examples = append(examples, &example{Difference: difference, number: firstWitness + try, lane: lane})
			} else {
				left = append(left, difference)
			}
		}
		differences = left
	}
	return examples
}

// batchList holds each batch once.
type batchList []batch

func (l *batchList) add(number uint64, settings [2]setting) {
	for _, s := range settings {
		if b := (batch{number: number, setting: s}); !slices.Contains(*l, b) {
			*l = append(*l, b)
		}
	}
}

func (d *Difference) laneIn(values *[2]lanes.Block) int {
	likelier, other := &values[0], &values[1]
	if d.Probabilities[0] < d.Probabilities[1] {
		likelier, other = other, likelier
	}
	for i := range likelier {
		if runs := likelier[i] &^ other[i]; runs != 0 {
			return 64*i + bits.TrailingZeros64(runs)
		}
	}
	return -1
}

// record runs the examples once more to write down their inputs, and replays them.
func (d *design) record(ctx context.Context, examples []*example) error {
	if examples == nil {
		return nil
	}
	w := d.firstWindow()
	builder := witness.New(w.Unroller, nil)
	var batches batchList
	first, last := examples[0].lastCycle(), 0
	for _, e := range examples {
		e.begin(w, builder)
		batches.add(e.number, e.settings)
		first = min(first, e.first)
		last = max(last, e.lastCycle())
	}
	ok := d.rerun(ctx, batches, last, func(s *sweep, _ int) {
		s.recordInputs(ctx, examples, max(first, s.window.first), min(last, s.window.last))
	})
	for i := 0; ok && i < len(examples) && ctx.Err() == nil; i++ {
		if err := witness.Confirm(d.Netlist, examples[i].built); err != nil {
			return err
		}
		examples[i].witness = examples[i].built
	}
	return nil
}

func (s *sweep) recordInputs(ctx context.Context, examples []*example, first, last int) {
	var values []logic.Lit
	var probes []verdict.Probe
	for id, picked := range s.pickedInputs() {
		for cycle := first; cycle <= last; cycle++ {
			p := verdict.Probe{Wire: netlist.ID(id), Cycle: cycle}
			if picked {
				s.recordPicked(examples, p)
				continue
			}
			values = append(values, s.window.At(p.Wire, cycle))
			probes = append(probes, p)
		}
	}
	s.read(ctx, values, func(batch, i int, value *lanes.Block) {
		b, p := s.batches[batch], probes[i]
		for _, e := range examples {
			side, row := slices.Index(e.settings[:], b.setting), p.Cycle-e.first
			if side >= 0 && e.number == b.number && 0 <= row && row < len(e.built.Runs[side].Inputs) {
				e.built.Runs[side].Inputs[row][p.Wire] = value.Bit(e.lane)
			}
		}
	})
}

// pickedInputs marks those that the adversary picks in every cycle. Each undefined bit of a design is one, so
// they may be far more than its ports have, and are not worth unrolling.
func (d *design) pickedInputs() []bool {
	picked := make([]bool, d.Netlist.InputEnd())
	for id := int(netlist.One) + 1; id < len(picked); id++ {
		picked[id] = d.Labels.AllCycles[id] == 0
	}
	for _, reset := range d.Spec.Resets {
		picked[reset.Input] = false
	}
	for _, scheduled := range d.Spec.Schedule {
		picked[scheduled.Input] = false
	}
	if d.Spec.Pulse != nil {
		picked[d.Spec.Pulse.Input] = false
	}
	return picked
}

func (d *design) recordPicked(examples []*example, p verdict.Probe) {
	v := inputs.Variable{Class: inputs.Public, Wire: p.Wire, Cycle: int32(p.Cycle)}
	for _, e := range examples {
		if row := p.Cycle - e.first; 0 <= row && row < len(e.built.Runs[0].Inputs) {
			value := d.public(e.group, &v)
			e.built.Runs[0].Inputs[row][p.Wire] = value
			e.built.Runs[1].Inputs[row][p.Wire] = value
		}
	}
}
