package decide

import (
	"masklint/engine/count"
	"masklint/engine/verdict"
)

// Outcome is a verdict on one observation.
type Outcome struct {
	Verdict verdict.Verdict
	Stage   verdict.Stage
	// Evidence comes with a leak or a candidate.
	Evidence *Evidence
	// Why says what stopped the stages, for any other open verdict.
	Why string
}

// Decided reports whether no further stage could change the verdict.
func (o Outcome) Decided() bool { return o.Verdict == verdict.Secure || o.Verdict == verdict.Leak }

// Evidence is a parity of the observed values that tells two secrets apart.
type Evidence struct {
	// Parity indexes the observation.
	Parity []int
	// Ones lists the secret and public variables that are 1 on each side, by count.Variable.Source.
	Ones          [2][]int
	Probabilities [2]float64
	// Faint is as in count.Difference.
	Faint float64
	// Samples is 0 for an exact count.
	Samples int
}

// Gap is how far apart the probabilities are.
func (e *Evidence) Gap() float64 { return max(count.Gap(e.Probabilities), e.Faint) }

// renamed returns a copy in which each variable has its source's number.
func (e *Evidence) renamed(sources []int) *Evidence {
	copied := *e
	for side, ones := range e.Ones {
		copied.Ones[side] = nil
		for _, variable := range ones {
			copied.Ones[side] = append(copied.Ones[side], sources[variable])
		}
	}
	return &copied
}

// The reasons for an open verdict.
const (
	WhyBudget   = "the budget ended before a stage decided it"
	WhyFeedback = "it reads state that feeds back; give the target a number of cycles to check it from reset"
)

// Open is the outcome of a budget that ran out.
var Open = Outcome{Verdict: verdict.Unknown, Why: WhyBudget}

// Differs is the outcome for a difference in a parity of a query's outputs.
func Differs(q *count.Query, d *count.Difference, parity []int) Outcome {
	if q.Pessimistic {
		return Outcome{Verdict: verdict.Unknown, Why: WhyFeedback}
	}
	e := &Evidence{Parity: parity, Probabilities: d.Probabilities, Faint: d.Faint, Samples: d.Samples}
	for side, setting := range d.Settings {
		for i, v := range q.Variables {
			if setting[i] && v.Source >= 0 && !v.Role.IsMask() {
				e.Ones[side] = append(e.Ones[side], v.Source)
			}
		}
	}
	return Outcome{Verdict: verdict.Leak, Evidence: e}
}
