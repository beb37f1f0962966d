package analysis

import (
	"masklint/engine/decide"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/verdict"
)

// worstAnswer is the worst that was found on a wire that is not secure.
type worstAnswer struct {
	decide.Answer
	// survey is where it was found, unless the statistical test did that, and sampled is set.
	survey  *decide.Survey
	sampled *trial.Leak
	// outOfSteps is set if a method's budget ended before it had done with the wire.
	outOfSteps bool
}

// mayYield reports whether more effort could decide an open answer. A higher level takes no other.
func (t *worstAnswer) mayYield() bool {
	return t.outOfSteps || t.Verdict == verdict.Candidate || t.Why == decide.WhyBudget
}

// worseThan ranks a settled leak above others, and a strong one above a faint one. other may be nil.
func (t *worstAnswer) worseThan(other *worstAnswer) bool {
	switch {
	case other == nil:
		return true
	case t.Verdict != other.Verdict:
		return t.Verdict > other.Verdict
	case t.Settled != other.Settled:
		return t.Settled
	}
	return t.Verdict == verdict.Leak && t.Claim.Gap() > other.Claim.Gap()
}

// since orders the leaks that the test found by the cycle in which they first show, after all other answers.
func (t *worstAnswer) since() int {
	if t.sampled == nil {
		return -1
	}
	return t.sampled.Since
}

// farLess is the ratio at which an input's leak no longer explains a gate's.
const farLess = 4

// explains reports whether the answer at an input, which may be nil, accounts for that at its reader.
func (t *worstAnswer) explains(reader *worstAnswer) bool {
	switch {
	case t == nil:
		return false
	case reader.Verdict != verdict.Leak:
		return true
	case reader.sampled != nil:
		// The test leaves a wire alone once it leaks, so the input's worst leak may be unknown.
	case reader.Settled:
		return t.Settled && farLess*t.Claim.Gap() > reader.Claim.Gap()
	}
	return t.Verdict == verdict.Leak
}
