package decide

import (
	"context"
	"fmt"
	"slices"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

var jointCounting = &stage{
	name: "joint-counting",
	argument: `Every mask is counted, for many single values that read the same inputs. Under all secrets that
decides them. Under a few it finds the faintest leaks, and proves nothing.`,
	refutes: true,
	costly:  true,
	across:  countTogether,
}

const (
	// maxCountedMasks is the most mask bits that could be enumerated under any budget.
	maxCountedMasks = 28
	// groupingShare is the part of the stage's budget that finding the groups may take.
	groupingShare = 8
)

func countTogether(ctx context.Context, s *Survey) error {
	steps := 2 * s.steps
	instructions := float64(steps * InstructionsPerStep)
	for _, group := range s.groupByInputs(steps / groupingShare) {
		instructions -= s.countGroup(ctx, group, instructions)
	}
	return nil
}

// countGroup returns how many of the instructions it has spent.
func (s *Survey) countGroup(ctx context.Context, group []*view, instructions float64) (spent float64) {
	values := make([]logic.Lit, len(group))
	for i, v := range group {
		values[i] = v.Values[0]
	}
	q := count.NewQuery(s.Unroller.Graph, values, s.Unroller.Space)
	secrets := int(min(instructions/q.SettingCost(), comparedSecrets))
	complete := q.EnumerationCost() <= instructions
	var found []*count.Difference
	switch {
	case complete:
		spent = q.EnumerationCost()
		found = count.Enumerate(ctx, q)
	case secrets >= 2:
		spent = float64(secrets) * q.SettingCost()
		found = count.Compare(ctx, q, q.Settings(secrets, 1)[0])
	}
	for i, difference := range found {
		if difference != nil {
			group[i].settle(Differs(q, difference, []int{0}))
		} else if complete {
			group[i].settle(secure(verdict.ByExact))
		}
	}
	return spent
}

// groupByInputs groups the open views of one value by what they read, the largest group first.
func (s *Survey) groupByInputs(steps int) [][]*view {
	var groups [][]*view
	indices := map[string]int{}
	for _, index := range s.open() {
		v := &s.views[index]
		if len(v.Values) != 1 || v.large || steps <= 0 {
			continue
		}
		sources, nodes := s.inputsOf(v)
		steps -= nodes
		if len(sources) > maxCountedMasks {
			continue
		}
		key := fmt.Sprint(sources)
		if _, known := indices[key]; !known {
			indices[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[indices[key]] = append(groups[indices[key]], v)
	}
	slices.SortStableFunc(groups, func(a, b []*view) int { return len(b) - len(a) })
	return groups
}

// inputsOf lists the variables of a view, with a whole sharing as its first, and counts its nodes.
func (s *Survey) inputsOf(v *view) (sources []int, nodes int) {
	space := s.Unroller.Space
	graph, _, sources := logic.Extract(s.Unroller.Graph, v.Values)
	for i, source := range sources {
		if variable := space.Variables[source]; variable.Class == inputs.Share {
			sources[i] = space.Sharings[variable.Sharing].First
		}
	}
	slices.Sort(sources)
	return slices.Compact(sources), len(graph.Nodes)
}
