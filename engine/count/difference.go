package count

import "math"

// Difference shows that one output's distribution depends on the secrets.
type Difference struct {
	// Settings give every secret and public variable a value. The public ones agree.
	Settings [2][]bool
	// Probabilities are those of the output being 1.
	Probabilities [2]float64
	// Faint is how far apart exact probabilities are whose difference rounding may lose, and else 0.
	Faint float64
	// Samples is the number of samples for each setting, or 0 if the count is exact.
	Samples int
}

// Gap is how far apart the probabilities are.
func (d *Difference) Gap() float64 { return max(Gap(d.Probabilities), d.Faint) }

// Gap is how far apart the probabilities under two settings are.
func Gap(probabilities [2]float64) float64 { return math.Abs(probabilities[0] - probabilities[1]) }

// extremes keeps, for each output, the settings under which it is 1 least and most often.
type extremes struct {
	low, high []int32 // by output, into settings and tallies
	settings  [][]bool
	tallies   []tally
}

func newExtremes(outputs int) *extremes {
	return &extremes{low: make([]int32, outputs), high: make([]int32, outputs)}
}

// add keeps the first setting of all, and each that is a new extreme of some output.
func (e *extremes) add(settings [][]bool, tallies []tally) {
	for i, counts := range tallies {
		at := int32(len(e.tallies))
		e.settings = append(e.settings, settings[i])
		e.tallies = append(e.tallies, counts)
		extreme := e.update(at)
		if !extreme && at > 0 {
			e.settings = e.settings[:at]
			e.tallies = e.tallies[:at]
		}
	}
}

// update makes a setting the extreme of each output for which it is one, and reports whether there is any.
func (e *extremes) update(at int32) (extreme bool) {
	for output := range e.low {
		switch probability := e.tallies[at].probability(output); {
		case probability < e.tallies[e.low[output]].probability(output):
			e.low[output] = at
			extreme = true
		case probability > e.tallies[e.high[output]].probability(output):
			e.high[output] = at
			extreme = true
		}
	}
	return extreme
}

// difference compares an output's extremes, in the order in which they came. vectors is the smaller
// of their numbers of valid vectors. ok is false if all settings gave one probability.
func (e *extremes) difference(output int) (d Difference, vectors int, ok bool) {
	first, second := min(e.low[output], e.high[output]), max(e.low[output], e.high[output])
	if first == second {
		return Difference{}, 0, false
	}
	d = Difference{
		Settings:      [2][]bool{e.settings[first], e.settings[second]},
		Probabilities: [2]float64{e.tallies[first].probability(output), e.tallies[second].probability(output)},
	}
	return d, int(min(e.tallies[first].vectors(), e.tallies[second].vectors())), true
}

// reportExact puts each output's difference into found, where it is the widest so far.
func (e *extremes) reportExact(found []*Difference) {
	for output := range found {
		if d, _, ok := e.difference(output); ok && d.widerThan(found[output]) {
			found[output] = new(d)
		}
	}
}

// reportSampled is reportExact for tallies of samples: it leaves out what chance can explain.
func (e *extremes) reportSampled(found []*Difference) {
	for output := range found {
		d, samples, ok := e.difference(output)
		if ok && significant(d.Gap(), samples) && d.widerThan(found[output]) {
			d.Samples = samples
			found[output] = new(d)
		}
	}
}

func (d *Difference) widerThan(other *Difference) bool { return other == nil || d.Gap() > other.Gap() }
