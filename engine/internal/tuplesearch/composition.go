package tuplesearch

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

// overdraft is some shares that a tuple needs, where fewer are allowed.
type overdraft struct {
	variables []int
	allowed   int
}

// excess returns the shares among the needed variables that are more than the notion allows, or nil.
//
// NI allows as many shares of each input as there are probes, and SNI as many as there are internal
// ones. PINI allows the indices of the probed outputs, and one more index for each internal probe.
func (s *search) excess(tuple []*probe, needed []int) *overdraft {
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
	// Unknown state can be worked out from the share indices that reach it, of all the secrets.
	var ofState uint32
	for _, variable := range needed {
		v := s.u.Space.Variables[variable]
		if v.Class == inputs.State {
			ofState |= v.Shares
		} else {
			bySharing[s.countedWith(v)] |= v.Shares
		}
		all |= v.Shares
	}
	among := func(counts func(inputs.Variable) bool) *overdraft {
		isOther := func(variable int) bool { return !counts(s.u.Space.Variables[variable]) }
		return &overdraft{variables: slices.DeleteFunc(slices.Clone(needed), isOther), allowed: allowed}
	}
	if s.question.Notion == masking.PINI && bits.OnesCount32(all&^free) > allowed {
		return among(func(v inputs.Variable) bool { return v.Shares&^free != 0 })
	}
	for i, shares := range bySharing {
		if s.question.Notion != masking.PINI && bits.OnesCount32(shares|ofState) > allowed {
			return among(func(v inputs.Variable) bool { return s.countedWith(v) == i })
		}
	}
	return nil
}

// countedWith returns the sharing against whose allowance a variable counts. All drawings of a stream
// count as the secret's first, so that a proof holds however the sharings of different cycles are related.
func (s *search) countedWith(v inputs.Variable) int {
	if sharing := &s.u.Space.Sharings[v.Sharing]; v.Class == inputs.Share && sharing.Streaming {
		return sharing.Secret
	}
	return int(v.Sharing)
}

func (s *search) secretOf(variable int) int {
	return s.u.Space.Sharings[s.u.Space.Variables[variable].Sharing].Secret
}

// overdrawn returns every secret of which a tuple needs too many shares. The evidence shows only
// one, and whoever accepts that has not accepted the others.
func (s *search) overdrawn(tuple []*probe, needed []int) (secrets []int) {
	needed = slices.Clone(needed)
	for {
		over := s.excess(tuple, needed)
		if over == nil || len(over.variables) == 0 {
			slices.Sort(secrets)
			return slices.Compact(secrets)
		}
		for _, variable := range over.variables {
			secrets = append(secrets, s.secretOf(variable))
		}
		needed = slices.DeleteFunc(needed, func(variable int) bool { return slices.Contains(secrets, s.secretOf(variable)) })
	}
}

func (s *search) describe(o *overdraft) string {
	var shares []string
	for _, variable := range o.variables {
		v := s.u.Space.Variables[variable]
		secret := &s.Spec.Secrets[s.u.Space.Sharings[v.Sharing].Secret]
		shares = append(shares, fmt.Sprintf("share %d of %s", bits.TrailingZeros32(v.Shares), secret.Name))
	}
	slices.Sort(shares)
	limit := fmt.Sprintf("%d of each secret", o.allowed)
	if s.question.Notion == masking.PINI {
		limit = fmt.Sprintf("%d beside the indices of the probed outputs", o.allowed)
	}
	return fmt.Sprintf("simulating it takes %s, where %s allows %s",
		strings.Join(slices.Compact(shares), " and "), strings.ToUpper(s.question.Notion.String()), limit)
}

// dependence shows that the distribution of a query's outputs depends on one share's bit.
func dependence(parts []rewrite.Part, variable, steps int) *decide.Evidence {
	for _, part := range parts {
		q := part.Selected()
		if distribution := distributionOf(q, steps); distribution != nil {
			if found, _ := distribution.DependsOn(func(i int) bool { return q.Variables[i].Source == variable }); found != nil {
				return decide.Differs(q, found, part.Original(decide.SelectedParity(q, found))).Evidence
			}
		}
	}
	return nil
}

// The work on one tuple, in steps: a fixed part, and one for each node that is rewritten.
const (
	simulationCost = 8
	rewritingCost  = 64
)

// simulates reports whether the cheap rules simulate some values from the shares that a tuple is
// allowed. If they do not, swept says whether the worker's sweeper holds a remainder.
func (s *search) simulates(worker int, tuple []*probe, values []logic.Lit) (holds, swept bool) {
	sweeper := s.decider.Sweeper(worker)
	needed, swept := sweeper.Simulate(values, s.decider.SweepLimit)
	if !swept || s.excess(tuple, needed) == nil {
		return swept, swept
	}
	needed, narrowed := sweeper.Narrow()
	return narrowed && s.excess(tuple, needed) == nil, true
}

// simulate decides a composition notion for one tuple. The shares on which a distribution depends
// are necessary and sufficient to simulate it; each step narrows down a superset of them.
func (s *search) simulate(worker int, tuple []*probe) (a attempt) {
	sweeper := s.decider.Sweeper(worker)
	simulated, swept := s.simulates(worker, tuple, observe(tuple).Values)
	cost := decide.Cost{Own: simulationCost + sweeper.Work()}
	if !swept {
		return attempt{outcome: decide.Open, cost: cost}
	}
	holds := decide.Outcome{Verdict: verdict.Secure}
	if simulated {
		return attempt{outcome: holds, cost: cost}
	}

	g, outputs := sweeper.Remainder()
	q := count.NewSimulation(g, outputs, s.u.Space)
	cost.Own += rewritingCost * len(q.Graph.Nodes)
	parts := rewrite.Simplify(q).Parts
	if s.excess(tuple, sharesRead(parts)) == nil {
		return attempt{outcome: holds, cost: cost}
	}

	needed, finished := sharesThatMatter(parts, s.tupleSteps())
	if !finished {
		cost.Own += s.tupleSteps()
		return attempt{outcome: decide.Open, cost: cost}
	}
	a = attempt{cost: cost, needed: needed}
	over := s.excess(tuple, needed)
	switch {
	case over == nil:
		a.outcome = holds
	case q.Pessimistic:
		a.outcome = decide.Outcome{Verdict: verdict.Unknown, Why: decide.WhyFeedback}
	case slices.ContainsFunc(s.u.Space.Sharings, unevenSecret):
		a.outcome = decide.Outcome{Verdict: verdict.Unknown, Why: whyUneven}
	default:
		// Describe what no accepted leak explains, if there is such a thing.
		over = cmp.Or(s.excess(tuple, s.unexplained(tuple, needed)), over)
		evidence := dependence(parts, slices.Max(over.variables), s.tupleSteps())
		a.outcome = decide.Outcome{Verdict: verdict.Violated, Why: s.describe(over), Evidence: evidence}
	}
	return a
}

const whyUneven = "it may depend on shares only at values beyond the modulus"

func sharesRead(parts []rewrite.Part) (sources []int) {
	for _, part := range parts {
		for _, v := range part.Variables {
			if v.Role == count.Secret {
				sources = append(sources, v.Source)
			}
		}
	}
	return sources
}

// sharesThatMatter returns those on which the exact distribution depends, unless counting it is too much.
func sharesThatMatter(parts []rewrite.Part, steps int) (sources []int, counted bool) {
	for _, part := range parts {
		selected := part.Selected()
		distribution := distributionOf(selected, steps)
		if distribution == nil {
			return nil, false
		}
		for i, matters := range distribution.Support() {
			if v := selected.Variables[i]; matters && v.Role == count.Secret {
				sources = append(sources, v.Source)
			}
		}
	}
	return sources, true
}

func uneven(space *inputs.Space) bool {
	return slices.ContainsFunc(space.Sharings, func(sharing inputs.Sharing) bool { return sharing.Uneven() })
}

func unevenSecret(sharing inputs.Sharing) bool { return sharing.Uneven() && !sharing.Bounded() }

func distributionOf(q *count.Query, steps int) *count.Distribution {
	return count.NewDiagram(q, min(steps, decide.MaxDiagramNodes)).Distribution()
}
