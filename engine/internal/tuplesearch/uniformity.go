package tuplesearch

import (
	"slices"

	"masklint/engine/count"
	"masklint/engine/internal/frame"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

// Uniformity decides whether all output shares but the last are jointly uniform for every secret.
func Uniformity(job frame.Frame) verdict.Verdict {
	u := job.Runs.Unroll(job.Start())
	_, cycle := cycles(u, 1)
	var values []logic.Lit
	for _, output := range job.Spec.Outputs {
		for _, id := range slices.Concat(output.Shares[:len(output.Shares)-1]...) {
			values = append(values, u.At(id, cycle))
		}
	}
	q := count.NewQuery(u.Graph, values, u.Space)
	if u.Exhausted() || uneven(u.Space) || values == nil {
		return verdict.Unknown
	}
	if rewrite.Simplify(q).Uniform == len(values) {
		return verdict.Secure
	}
	if distribution := distributionOf(q.Selected(), stepsPerTuple); distribution != nil {
		if balanced, decided := distribution.Balanced(); decided && balanced {
			return verdict.Secure
		} else if decided && !q.Pessimistic {
			return verdict.Violated
		}
	}
	return verdict.Unknown
}
