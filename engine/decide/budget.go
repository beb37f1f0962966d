package decide

import (
	"context"

	"github.com/zeebo/xxh3"

	"masklint/engine/parallel"
)

// Cost is the work of a decision, in steps of about one decision-diagram node. It is the same
// whether or not the answer was remembered, so that budgets end at the same place in every run.
type Cost struct {
	// Own is due every time, and Shared once for each Key.
	Own, Shared int
	Key         xxh3.Uint128
}

// What the work on a cone takes, in steps.
const (
	// extractionCost and countingSteps are for each node.
	extractionCost = 16
	countingSteps  = 32
	// Linear forms take a step for this many pairs of nodes, up to a limit.
	pairsPerStep = 16
	maxFormSteps = 1 << 18
	// effortfulStages is how many stages spend their whole effort on a cone that stays open.
	effortfulStages = 2
)

func solvingCost(nodes, effort int, outcome Outcome) int {
	steps := countingSteps*nodes + min(nodes*nodes/pairsPerStep, maxFormSteps)
	if outcome.Why == WhyBudget {
		steps += effortfulStages * effort
	}
	return steps
}

// Budget is an amount of work, charged in a fixed order.
type Budget struct {
	Left    int
	charged map[xxh3.Uint128]bool
}

// NewBudget returns a budget of that many steps.
func NewBudget(steps int) *Budget { return &Budget{Left: steps, charged: map[xxh3.Uint128]bool{}} }

// Charge takes a decision's cost.
func (b *Budget) Charge(c Cost) {
	b.Left -= c.Own
	if c.Shared > 0 && !b.charged[c.Key] {
		b.Left -= c.Shared
		b.charged[c.Key] = true
	}
}

// spendOn makes a batch of decisions at once. It charges them afterwards, so that the workers' order does not count.
func (b *Budget) spendOn(ctx context.Context, decisions int, decide func(worker, i int) Cost) {
	costs := make([]Cost, decisions)
	parallel.For(ctx, decisions, func(worker, i int) { costs[i] = decide(worker, i) })
	for _, cost := range costs {
		b.Charge(cost)
	}
}
