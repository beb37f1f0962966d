package witness

import (
	"context"

	"masklint/engine/decide"
	"masklint/engine/masking"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Weaken looks for a weaker model under which some leaking probes leak too, and returns the weakest
// with its claim. If there is none, it returns the given model and nil. No other call of the decider
// may be under way.
func Weaken(
	ctx context.Context, u *unroll.Unroller, decider *decide.Decider, model masking.Model, effort int,
	probes ...verdict.Probe,
) (masking.Model, *Claim) {
	for _, weaker := range []masking.Model{masking.Stable, masking.Glitch, masking.Transition} {
		if weaker&^model != 0 || weaker == model {
			continue
		}
		observation := u.Observe(weaker, probes...)
		decider.Extend()
		if u.Exhausted() {
			break
		}
		if outcome, _ := decider.Decide(ctx, 0, observation.Values, effort); outcome.Verdict == verdict.Leak {
			return weaker, NewClaim(observation, outcome.Evidence)
		}
	}
	return model, nil
}
