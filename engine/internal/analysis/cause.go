package analysis

import (
	"context"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// weakeningEffort is the effort on a leak under each weaker model. There is one such leak for each finding.
const weakeningEffort = 16 * decide.FirstEffort

// weakestModel finds the weakest model that shows a leak, and keeps that model's evidence.
func (a *analysis) weakestModel(ctx context.Context, t *worstAnswer) masking.Model {
	if t.sampled != nil {
		return t.sampled.Model
	}
	if t.Settled {
		t.Claim = ownClaim(t)
		return masking.Stable
	}
	model, claim := witness.Weaken(ctx, t.survey.Unroller, t.survey.Decider, a.Model, weakeningEffort, t.Probe)
	if claim != nil {
		t.Claim = &decide.Claim{Observed: claim.Observed, Evidence: claim.Evidence}
	}
	return model
}

// ownClaim restates a claim about a settled value, which all wires that have it share, even negated.
func ownClaim(t *worstAnswer) *decide.Claim {
	u, evidence := t.survey.Unroller, t.Claim.Evidence
	if other := t.Claim.Observed[0]; u.At(other.Wire, other.Cycle) != u.At(t.Wire, t.Cycle) {
		evidence = new(*evidence)
		for side, probability := range evidence.Probabilities {
			evidence.Probabilities[side] = 1 - probability
		}
	}
	return &decide.Claim{Observed: []verdict.Probe{t.Probe}, Evidence: evidence}
}

func (a *analysis) likelyCause(t *worstAnswer, model masking.Model) string {
	switch {
	case model&masking.Transition != 0:
		return "its values in two consecutive cycles combine the shares"
	case model == masking.Glitch:
		return "a register is missing: glitches combine the shares before a mask hides them"
	case t.sampled != nil && a.Labels.AllCycles[t.Wire]&labels.Random == 0:
		return verdict.WhyNoMask
	case t.sampled != nil:
		return verdict.WhyWeakMasks
	}
	u := t.survey.Unroller
	isRandom := func(v count.Variable) bool { return u.Space.IsRandom(v.Source) }
	q := count.NewQuery(u.Graph, []logic.Lit{u.At(t.Wire, t.Cycle)}, u.Space)
	if !slices.ContainsFunc(q.Variables, isRandom) {
		return verdict.WhyNoMask
	}
	for _, part := range rewrite.Simplify(q).Parts {
		if slices.ContainsFunc(part.Variables, isRandom) {
			return verdict.WhyWeakMasks
		}
	}
	return verdict.WhyMaskCancels
}
