package precise

import (
	"masklint/engine/decide"
	"masklint/engine/verdict"
)

// trouble is the worst that was found on a wire that is not secure.
type trouble struct {
	decide.Answer
	// survey is where it was found.
	survey *decide.Survey
}

// worseThan ranks a settled leak above others, and a strong one above a faint one. other may be nil.
func (t *trouble) worseThan(other *trouble) bool {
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

// farLess is the ratio at which an input's leak no longer explains a gate's.
const farLess = 4

// explains reports whether the trouble at an input, which may be nil, accounts for that at its reader.
func (t *trouble) explains(reader *trouble) bool {
	switch {
	case t == nil:
		return false
	case reader.Verdict != verdict.Leak:
		return true
	case reader.Settled:
		return t.Settled && farLess*t.Claim.Gap() > reader.Claim.Gap()
	}
	return t.Verdict == verdict.Leak
}
