package decide

import (
	"context"
	"math/bits"
	"slices"

	"masklint/engine/count"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

const (
	// allParities is the most outputs whose parities are all listed.
	allParities = 8
	// InstructionsPerStep converts enumeration's work to the unit of the budgets.
	InstructionsPerStep = 12
	// tinyEnumeration is cheaper than any other stage.
	tinyEnumeration = 1 << 13
)

func solve(ctx context.Context, q *count.Query, effort int) Outcome {
	result := secure(verdict.ByFreshMask)
	for _, part := range rewrite.Simplify(q).Parts {
		// Forms spell out every XOR, which can make an adder far larger than it was.
		if len(q.Outputs) == 1 && len(part.Variables) == len(q.Variables) && len(part.Graph.Nodes) > len(q.Graph.Nodes) {
			part.Query = q
		}
		o := solvePart(ctx, part.Query, effort)
		if o.Verdict == verdict.Leak {
			o.Evidence.Parity = part.Original(o.Evidence.Parity)
			return o
		}
		if result.Verdict == verdict.Secure {
			result = o
		}
	}
	return result
}

func solvePart(ctx context.Context, q *count.Query, effort int) Outcome {
	if !q.ReadsSecret() {
		return secure(verdict.ByFreshMask)
	}
	expanded, parities := withParities(q)
	widest := func(found []*count.Difference, otherwise Outcome) Outcome {
		best := -1
		for i, d := range found {
			if d != nil && (best < 0 || d.Gap() > found[best].Gap()) {
				best = i
			}
		}
		if best < 0 {
			return otherwise
		}
		return Differs(expanded, found[best], parities[best])
	}
	// A joint distribution is determined by the biases of all its parities.
	enumerable := func(instructions int) bool {
		return len(q.Outputs) <= allParities && expanded.EnumerationCost() <= float64(instructions)
	}
	if enumerable(tinyEnumeration) {
		return widest(count.Enumerate(ctx, expanded), secure(verdict.ByExact))
	}
	groups := expanded.Settings(6, 3)
	blocks := min(max(effort*InstructionsPerStep/32/(len(expanded.Graph.Nodes)+3*len(parities)), 1), 16)
	if o := widest(count.Sample(ctx, expanded, groups, blocks), Open); o != Open {
		return o
	}
	if o := byDiagram(q.Selected(), effort); o != Open {
		return o
	}
	if enumerable(effort * InstructionsPerStep) {
		return widest(count.Enumerate(ctx, expanded), secure(verdict.ByExact))
	}
	return Open
}

// withParities returns a query whose outputs are parities of q's: all of them if they are few,
// else each output and some pairs.
func withParities(q *count.Query) (*count.Query, [][]int) {
	var parities [][]int
	if n := len(q.Outputs); n <= allParities {
		for set := uint(1); set < 1<<n; set++ {
			var parity []int
			for rest := set; rest != 0; rest &= rest - 1 {
				parity = append(parity, bits.TrailingZeros(rest))
			}
			parities = append(parities, parity)
		}
	} else {
		for i := range n {
			parities = append(parities, []int{i})
			for j := max(i-48, 0); j < i && len(parities) < 4096; j++ {
				parities = append(parities, []int{j, i})
			}
		}
	}
	slices.SortStableFunc(parities, func(a, b []int) int { return len(a) - len(b) })
	expanded := q.Compact()
	outputs := make([]logic.Lit, len(parities))
	for i, parity := range parities {
		for _, output := range parity {
			outputs[i] = expanded.Graph.Xor(outputs[i], expanded.Outputs[output])
		}
	}
	expanded.Outputs = outputs
	return expanded, parities
}

func byDiagram(q *count.Query, effort int) Outcome {
	diagram := count.NewDiagram(q, effort)
	if diagram == nil {
		return Open
	}
	if distribution := diagram.Distribution(); distribution != nil {
		found, decided := distribution.DependsOn(func(variable int) bool { return q.Variables[variable].Role == count.Secret })
		if found != nil {
			return Differs(q, found, SelectedParity(q, found))
		}
		if decided {
			return secure(verdict.ByExact)
		}
	}
	// The counts for all secrets at once can be too many, where those for a few are easy.
	for _, settings := range q.Settings(4, 3) {
		if found := diagram.Compare(settings); found != nil {
			return Differs(q, found, SelectedParity(q, found))
		}
	}
	return Open
}

// SelectedParity returns the outputs that a difference in a Selected query selects.
func SelectedParity(q *count.Query, d *count.Difference) []int {
	var parity []int
	for i, v := range q.Variables {
		if v.Source < 0 && d.Settings[0][i] {
			parity = append(parity, ^v.Source)
		}
	}
	if parity == nil {
		return []int{0}
	}
	return parity
}
