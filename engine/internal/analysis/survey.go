package analysis

import (
	"context"
	"iter"

	"masklint/engine/decide"
	"masklint/engine/internal/runs/sequences"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

const whyTooLarge = "the design is too large to unroll this far"

// answersOf yields one for each probe of a survey, whether or not it fitted into the unrolling.
func answersOf(survey *decide.Survey) iter.Seq[worstAnswer] {
	return func(yield func(worstAnswer) bool) {
		for answer := range survey.Answers() {
			if !yield(worstAnswer{Answer: answer, survey: survey}) {
				return
			}
		}
		for _, probe := range survey.Left {
			if !yield(worstAnswer{Answer: decide.Answer{Probe: probe, Verdict: verdict.Unknown, Why: whyTooLarge}}) {
				return
			}
		}
	}
}

// unconfirmed is what remains of an answer that needs a run from power-up.
func (a *analysis) unconfirmed(t worstAnswer) worstAnswer {
	t.outOfSteps = t.mayYield()
	t.Answer = decide.Answer{Probe: t.Probe, Verdict: verdict.Unknown, Why: decide.WhyFeedback}
	if a.Runs.Assume() {
		t.Why = sequences.WhyAssumed
	}
	return t
}

// noteLack remembers that a budget has kept a search from answering for a wire, which stays as it is.
func (a *analysis) noteLack(t worstAnswer) {
	if t.mayYield() && a.isOpen(t.Wire) {
		a.worst[t.Wire].outOfSteps = true
	}
}

// examine decides probes, and records the verdicts from least on.
func (a *analysis) examine(
	ctx context.Context, u *unroll.Unroller, probes []verdict.Probe, least verdict.Verdict, steps int,
) error {
	request := a.request(u, probes, steps)
	request.Progress = a.Progress
	request.LeaksOnly = least == verdict.Leak
	if a.Interim != nil && u.Start == unroll.Steady {
		request.Staged = a.publishStaged()
	}
	survey, err := decide.Examine(ctx, request)
	if err != nil {
		return err
	}
	for t := range answersOf(survey) {
		if t.Verdict != verdict.Secure && a.Runs.NeedReplay(u, t.Wire) {
			t = a.unconfirmed(t)
		}
		switch {
		case t.Verdict < least:
			a.noteLack(t)
		case t.Verdict == verdict.Secure:
			a.stages[t.Wire] = max(a.stages[t.Wire], t.Stage)
		default:
			a.record(t)
		}
	}
	return nil
}
