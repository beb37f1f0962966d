package frame

import (
	"iter"

	"masklint/engine/decide"
)

// Effort is the one budget, from which each method takes its part.
//
// More effort comes in levels, each with twice the budgets of the one before, and each only for what is still open.
// So a higher effort does all that a lower one does, and cannot lose a proof or a counted leak.
type Effort struct {
	// Times multiplies the budgets at this level. The last level is the first that reaches Most.
	Times, Most int
	Stages      Stages
	// SurveySteps, unless it is 0, replaces the usual budget of each survey.
	SurveySteps int
}

// Stages says which of those in package decide may be used. A final verdict has them all.
type Stages uint8

// The choices of stages, from the most to the fewest.
const (
	AllStages Stages = iota
	// BriefStages leaves out those that take long over each observation that stays open.
	BriefStages
	// CheapStages leaves out the costly ones, and has a part of the budget.
	CheapStages
	// SweepingStages are only those that treat all observations at once.
	SweepingStages
)

// Of returns a budget at this level.
func (e Effort) Of(steps int) int { return e.Times * steps }

// Levels yields this level and the higher ones. An answer that is not final has only one.
func (e Effort) Levels() iter.Seq[Effort] {
	return func(yield func(Effort) bool) {
		for yield(e) && e.Times < e.Most && e.Stages == AllStages {
			e.Times *= 2
		}
	}
}

// Last returns the highest level.
func (e Effort) Last() (last Effort) {
	for level := range e.Levels() {
		last = level
	}
	return last
}

// IsCheap reports whether the costly stages are left out.
func (e Effort) IsCheap() bool { return e.Stages >= CheapStages }

// Survey returns the budget of a survey of some probes, at the first level.
func (e Effort) Survey(probes int) int {
	request := e.Request(e.SurveySteps)
	request.Effort = 1
	return request.Budget(probes)
}

// Request returns a survey's request with its stages and a budget.
func (e Effort) Request(steps int) decide.Request {
	return decide.Request{
		Brief:  e.Stages == BriefStages,
		Quick:  e.IsCheap(),
		Glance: e.Stages == SweepingStages,
		Steps:  steps,
		Effort: e.Times,
	}
}
