package precise

import (
	"context"
	"fmt"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// The stages here take many settled values at once, because their cones overlap.

// sample looks for leaking values, with up to that many blocks of samples for each secret.
func (s *scene) sample(ctx context.Context, blocks, steps int) {
	var probes []verdict.Probe
	var values []logic.Lit
	seen := map[int]bool{0: true}
	for _, site := range s.sites {
		unknownState := s.u.Unreplayable(site.Wire)
		if node := site.value.Node(); !seen[node] && !unknownState && s.leaks[node] == nil && !s.views[site.view].outcome.Decided() {
			seen[node] = true
			probes, values = append(probes, site.Probe), append(values, site.value)
		}
	}
	if len(values) == 0 {
		return
	}
	q := count.NewQuery(s.u.Graph, values, s.u.Space)
	groups := q.Settings(8, 3)
	// Drawing a block of random masks costs about as much as ten instructions.
	perBlock := len(groups) * len(groups[0]) * (len(q.Graph.Nodes) + 3*len(values) + 10*len(q.Variables))
	blocks = min(blocks, max(steps*decide.InstructionsPerStep/perBlock, 1))
	evidence := map[[2]*bool]*decide.Evidence{} // by pair of settings, whose lists of ones are long
	for i, d := range count.Sample(ctx, q, groups, blocks) {
		if d == nil {
			continue
		}
		pair := [2]*bool{&d.Settings[0][0], &d.Settings[1][0]}
		if evidence[pair] == nil {
			evidence[pair] = decide.Differs(q, d, []int{0}).Evidence
		}
		e := *evidence[pair]
		e.Probabilities, e.Samples = d.Probabilities, d.Samples
		s.leaks[values[i].Node()] = &witness.Claim{Observed: probes[i : i+1], Evidence: &e}
	}
}

// maxCountedMasks is the most mask bits that could be enumerated under any budget.
const maxCountedMasks = 28

// countTogether enumerates the masks of values that read the same inputs: under all secrets where
// the budget allows, which decides them, else under a few, which finds the faintest leaks.
func (s *scene) countTogether(ctx context.Context, steps int) {
	instructions := float64(steps * decide.InstructionsPerStep)
	for _, group := range s.groupByInputs(steps / 8) {
		var values []logic.Lit
		for _, v := range group {
			values = append(values, v.Values[0])
		}
		q := count.NewQuery(s.u.Graph, values, s.u.Space)
		var found []*count.Difference
		secrets := int(min(instructions/q.SettingCost(), 4))
		complete := q.EnumerationCost() <= instructions
		switch {
		case complete:
			instructions -= q.EnumerationCost()
			found = count.Enumerate(ctx, q)
		case secrets >= 2:
			instructions -= float64(secrets) * q.SettingCost()
			found = count.Compare(ctx, q, q.Settings(secrets, 1)[0])
		}
		for i, d := range found {
			if d != nil {
				group[i].settle(decide.Differs(q, d, []int{0}))
			} else if complete {
				group[i].settle(decide.Outcome{Verdict: verdict.Secure, Stage: verdict.ByExact})
			}
		}
	}
}

// groupByInputs groups the open views of one value by the sharings and other variables they read.
func (s *scene) groupByInputs(steps int) [][]*view {
	var groups [][]*view
	indices := map[string]int{}
	for _, i := range s.open() {
		v := &s.views[i]
		if len(v.Values) != 1 || v.large || steps <= 0 {
			continue
		}
		cone, _, sources := logic.Extract(s.u.Graph, v.Values)
		steps -= len(cone.Nodes)
		for j, source := range sources {
			if in := s.u.Space.Variables[source]; in.Class == inputs.Share {
				sources[j] = s.u.Space.Sharings[in.Sharing].First
			}
		}
		slices.Sort(sources)
		if sources = slices.Compact(sources); len(sources) > maxCountedMasks {
			continue
		}
		key := fmt.Sprint(sources)
		if _, ok := indices[key]; !ok {
			indices[key], groups = len(groups), append(groups, nil)
		}
		groups[indices[key]] = append(groups[indices[key]], v)
	}
	slices.SortStableFunc(groups, func(a, b []*view) int { return len(b) - len(a) })
	return groups
}
