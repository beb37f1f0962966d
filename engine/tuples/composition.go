package tuples

import (
	"fmt"
	"math/bits"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

// excess says which shares among the needed variables are more than the notion allows, or "".
//
// NI allows as many shares of each input as there are probes, and SNI as many as there are internal
// ones. PINI allows the indices of the probed outputs, and one more index for each internal probe.
func (s *search) excess(tuple []*probe, needed []int) string {
	var allowed int
	var free, all uint32
	for _, p := range tuple {
		if p.output == internal {
			allowed++
		} else if s.question.Notion == masking.PINI {
			free |= 1 << p.output
		}
	}
	bySharing := make([]uint32, len(s.u.Space.Sharings))
	for _, variable := range needed {
		v := s.u.Space.Variables[variable]
		if v.Class == inputs.State && v.Shares != 0 {
			return "unknown state"
		}
		bySharing[v.Sharing], all = bySharing[v.Sharing]|v.Shares, all|v.Shares
	}
	if n := bits.OnesCount32(all &^ free); s.question.Notion == masking.PINI && n > allowed {
		return fmt.Sprintf("simulating it takes %d share indices beside those of the probed outputs, where %d are allowed", n, allowed)
	}
	for i, shares := range bySharing {
		if n := bits.OnesCount32(shares); s.question.Notion != masking.PINI && n > allowed {
			return fmt.Sprintf("simulating it takes %d shares of %s, where %d are allowed", n, s.Spec.Secrets[s.u.Space.Sharings[i].Secret].Name, allowed)
		}
	}
	return ""
}

// simulate decides a composition notion for one tuple. The shares on which a distribution depends
// are necessary and sufficient to simulate it; each stage narrows down a superset of them.
func (s *search) simulate(worker int, tuple []*probe) (decide.Outcome, decide.Cost) {
	sweeper := s.decider.Sweeper(worker)
	needed, finished := sweeper.Simulate(observe(tuple).Values, s.decider.SweepLimit)
	cost := decide.Cost{Own: 8 + sweeper.Work()}
	if !finished {
		return decide.Open, cost
	}
	if s.excess(tuple, needed) == "" {
		return decide.Outcome{}, cost
	}
	g, outputs := sweeper.Remainder()
	q := count.NewSimulation(g, outputs, s.u.Space)
	cost.Own += 64 * len(q.Graph.Nodes)
	parts := rewrite.Simplify(q).Parts
	for _, exact := range []bool{false, true} {
		needed = needed[:0]
		for _, part := range parts {
			selected := part.Query
			var support []bool
			if exact {
				selected = part.Selected()
				distribution := distributionOf(selected)
				if distribution == nil {
					cost.Own += effort
					return decide.Open, cost
				}
				support = distribution.Support()
			}
			for i, v := range selected.Variables {
				if v.Role == count.Secret && (!exact || support[i]) {
					needed = append(needed, v.Source)
				}
			}
		}
		if s.excess(tuple, needed) == "" {
			return decide.Outcome{}, cost
		}
	}
	switch {
	case q.Pessimistic:
		return decide.Outcome{Verdict: verdict.Unknown, Why: decide.WhyFeedback}, cost
	case s.uneven():
		return decide.Outcome{Verdict: verdict.Unknown, Why: "it may depend on shares only at values beyond the modulus"}, cost
	}
	return decide.Outcome{Verdict: verdict.Violated, Why: s.excess(tuple, needed)}, cost
}

func (s *search) uneven() bool {
	return slices.ContainsFunc(s.u.Space.Sharings, func(sharing inputs.Sharing) bool { return sharing.Uneven() })
}

func distributionOf(q *count.Query) *count.Distribution {
	if diagram := count.NewDiagram(q, effort); diagram != nil {
		return diagram.Distribution()
	}
	return nil
}

// uniformity decides whether all output shares but the last are jointly uniform for every secret.
func (s *search) uniformity() verdict.Verdict {
	_, cycle := s.cycles()
	var values []logic.Lit
	for _, output := range s.Spec.Outputs {
		for _, id := range slices.Concat(output.Shares[:len(output.Shares)-1]...) {
			values = append(values, s.u.At(id, cycle))
		}
	}
	q := count.NewQuery(s.u.Graph, values, s.u.Space)
	if s.u.Exhausted() || s.uneven() {
		return verdict.Unknown
	}
	if rewrite.Simplify(q).Uniform == len(values) {
		return verdict.Secure
	}
	if distribution := distributionOf(q.Selected()); distribution != nil {
		if balanced, decided := distribution.Balanced(); decided && balanced {
			return verdict.Secure
		} else if decided && !q.Pessimistic {
			return verdict.Violated
		}
	}
	return verdict.Unknown
}
