package trial

import (
	"context"
	"math"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/verdict"
)

// Leak is a confirmed difference that a probe sees, or a pair of them.
type Leak struct {
	Probes []verdict.Probe
	// Model is the weakest in which it was seen. Under masking.Stable, the probes' own wires are observed.
	Model masking.Model
	// Since is the first cycle in which the wire was seen to leak.
	Since int
	// Leaks may share their Difference.
	*Difference
}

// Difference is a parity that tells two secrets apart.
type Difference struct {
	Observed []verdict.Probe
	// Probabilities say how often it was 1 under each secret, in Samples fresh runs. They are 0 until it is confirmed.
	Probabilities [2]float64
	Samples       int

	// It seemed to have a gap, in some main runs of a group.
	seeming     float64
	runs, group int
	surveyed    bool
	settings    [2]setting
	design      *design
	witness     *verdict.Witness
}

// suspicion is the difference that a hit, among some runs for each secret, seems to be.
func (x *hit) suspicion(runs int) *Difference {
	if x.surveyed {
		runs = surveyRuns
	}
	return &Difference{group: x.group, seeming: x.gap, runs: runs, surveyed: x.surveyed}
}

func (d *Difference) isSure() bool { return !d.surveyed && deviations(d.seeming, d.runs) >= sure }

func (d *Difference) lastCycle() int {
	last := math.MinInt
	for _, p := range d.Observed {
		last = max(last, p.Cycle)
	}
	return last
}

func (d *Difference) parity(w *window) logic.Lit {
	parity := logic.False
	for _, p := range d.Observed {
		parity = w.Graph.Xor(parity, w.At(p.Wire, p.Cycle))
	}
	return parity
}

// due returns the parities of those differences that end in a window, with their indices.
func due(w *window, differences []*Difference) (parities []logic.Lit, indices []int) {
	for i, d := range differences {
		if w.covers(d.lastCycle()) {
			parities = append(parities, d.parity(w))
			indices = append(indices, i)
		}
	}
	return parities, indices
}

func lastCycleOf(differences []*Difference) int {
	last := math.MinInt
	for _, d := range differences {
		last = max(last, d.lastCycle())
	}
	return last
}

// confirm judges differences on batches that nothing has seen. bounds.go has the argument.
// Those of the survey get round after round of further secrets, until two of them differ.
func (d *design) confirm(ctx context.Context, differences []*Difference) {
	for round := range 1 + furtherRounds {
		var byGroup [groups][]*Difference
		for _, difference := range differences {
			if difference.Samples == 0 && difference.surveyed == (round > 0) {
				byGroup[difference.group] = append(byGroup[difference.group], difference)
			}
		}
		for group, members := range byGroup {
			if members != nil {
				d.confirmGroup(ctx, group, round, members)
			}
		}
	}
}

func (d *design) confirmGroup(ctx context.Context, group, round int, differences []*Difference) {
	each := 0
	for _, difference := range differences {
		each = max(each, freshBlocks(difference.seeming, difference.runs))
	}
	each = min(each, math.MaxUint32/lanes.Size)
	batches := groupBatches(group, each, firstFresh+d.freshBatches)
	for i := range batches {
		batches[i].round = round
	}
	d.freshBatches += uint64(len(batches))
	total, ok := d.countAnew(ctx, group, batches, differences)
	runs := each * lanes.Size
	for i, difference := range differences {
		if !ok || deviations(float64(total.spread(group, i))/float64(runs), runs) < confirmation {
			continue
		}
		difference.design = d
		difference.Samples = runs
		for side, secret := range total.extremes(group, i) {
			difference.settings[side] = setting{group: group, secret: secret, round: round}
			difference.Probabilities[side] = float64(total.counts[group][secret][i]) / float64(runs)
		}
	}
}

// countAnew counts each difference's parity in some batches of one group, and reports whether that came to its end.
func (d *design) countAnew(ctx context.Context, group int, batches []batch, differences []*Difference) (*tally, bool) {
	total, part := &tally{}, &tally{}
	for secret := range secrets {
		total.counts[group][secret] = make([]uint32, len(differences))
	}
	ok := d.rerun(ctx, batches, lastCycleOf(differences), func(s *sweep, _ int) {
		parities, indices := due(s.window, differences)
		if parities == nil {
			return
		}
		families := make([]lanes.Family, len(parities))
		for i, parity := range parities {
			families[i].Members = []lanes.Node{lanes.Node(parity.Node())}
		}
		part.reset(false)
		s.count(ctx, lanes.Compile(s.window.Graph, families, nil), part)
		var runs [secrets]uint32
		for _, b := range s.batches {
			runs[b.secret] += lanes.Size
		}
		for secret, counts := range part.counts[group] {
			for i, ones := range counts {
				if parities[i].Negated() {
					ones = runs[secret] - ones
				}
				total.counts[group][secret][indices[i]] += ones
			}
		}
	})
	return total, ok
}
