package decide

import (
	"context"

	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

var substitution = &stage{
	name: "substitution",
	argument: `Putting r ^ e for a mask r everywhere, where e does not read r, only permutes the masks. Parts that
then share no mask are independent, so the whole is secure exactly if each part is.`,
	onCone: substitute,
}

// substitute hands each part that still reads a secret to the later stages.
func substitute(ctx context.Context, c *cone) Outcome {
	q, later := c.query, c.later
	c.later = nil
	result := secure(verdict.ByFreshMask)
	for _, part := range rewrite.Simplify(q).Parts {
		// Forms spell out every XOR, which can make an adder far larger than it was.
		if len(q.Outputs) == 1 && len(part.Variables) == len(q.Variables) && len(part.Graph.Nodes) > len(q.Graph.Nodes) {
			part.Query = q
		}
		outcome := secure(verdict.ByFreshMask)
		if part.ReadsSecret() {
			outcome = (&cone{query: part.Query, effort: c.effort, later: later}).solve(ctx)
		}
		if outcome.Verdict == verdict.Leak {
			outcome.Evidence.Parity = part.Original(outcome.Evidence.Parity)
			return outcome
		}
		if result.Verdict == verdict.Secure {
			result = outcome
		}
	}
	return result
}
