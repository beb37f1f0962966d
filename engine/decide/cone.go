package decide

import (
	"context"
	"math/bits"
	"slices"

	"masklint/engine/count"
	"masklint/engine/logic"
)

// InstructionsPerStep converts enumeration's work to the unit of the budgets.
const InstructionsPerStep = 12

const (
	// allParities is the most outputs whose parities are all listed.
	allParities = 8
	// Of more outputs, each is paired with this many before it, until there are maxParities.
	pairedOutputs = 48
	maxParities   = 4096
)

// cone is one observation, as a question that stands on its own.
type cone struct {
	query *count.Query
	// effort is about how many steps each stage may take.
	effort int
	// later are the stages that have yet to be tried.
	later []*stage

	expansion *expansion
}

// solve tries the cone's stages until one answers.
func (c *cone) solve(ctx context.Context) Outcome {
	for len(c.later) > 0 {
		next := c.later[0]
		c.later = c.later[1:]
		if next.onCone == nil {
			continue
		}
		if outcome := next.onCone(ctx, c); outcome != Open {
			return outcome
		}
	}
	return Open
}

// expansion is a query whose outputs are parities of another's: all of them if they are few, else
// each output and some pairs.
type expansion struct {
	*count.Query
	parities [][]int
	// complete is set if it has all parities. Their biases then determine the joint distribution.
	complete bool
}

func (c *cone) expanded() *expansion {
	if c.expansion != nil {
		return c.expansion
	}
	e := &expansion{Query: c.query.Compact(), complete: len(c.query.Outputs) <= allParities}
	e.parities = paritiesOf(len(e.Outputs))
	slices.SortStableFunc(e.parities, func(a, b []int) int { return len(a) - len(b) })
	outputs := make([]logic.Lit, len(e.parities))
	for i, parity := range e.parities {
		for _, output := range parity {
			outputs[i] = e.Graph.Xor(outputs[i], e.Outputs[output])
		}
	}
	e.Outputs = outputs
	c.expansion = e
	return e
}

func paritiesOf(outputs int) [][]int {
	if outputs <= allParities {
		return everyParity(outputs)
	}
	return singlesAndPairs(outputs)
}

func everyParity(outputs int) (parities [][]int) {
	for set := uint(1); set < 1<<outputs; set++ {
		var parity []int
		for rest := set; rest != 0; rest &= rest - 1 {
			parity = append(parity, bits.TrailingZeros(rest))
		}
		parities = append(parities, parity)
	}
	return parities
}

func singlesAndPairs(outputs int) (parities [][]int) {
	for i := range outputs {
		parities = append(parities, []int{i})
		for j := max(i-pairedOutputs, 0); j < i && len(parities) < maxParities; j++ {
			parities = append(parities, []int{j, i})
		}
	}
	return parities
}

// widest returns the outcome for the parity that differs most, if any does.
func (e *expansion) widest(found []*count.Difference, otherwise Outcome) Outcome {
	best := -1
	for i, difference := range found {
		if difference != nil && (best < 0 || difference.Gap() > found[best].Gap()) {
			best = i
		}
	}
	if best < 0 {
		return otherwise
	}
	return Differs(e.Query, found[best], e.parities[best])
}
