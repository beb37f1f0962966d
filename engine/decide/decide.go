// Package decide answers one question: does the distribution of these values depend on a secret?
// It tries the stages from the cheapest on, each under a budget of work. stages.go lists them.
package decide

import (
	"context"
	"slices"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/parallel"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

// Decider decides observations of one graph. Its methods take the worker that calls them, as
// numbered by parallel.For, and may run at once on different workers.
type Decider struct {
	Space *inputs.Space
	// SweepLimit is the most nodes that one sweep may open.
	SweepLimit int

	index    *rewrite.Index
	sweepers []*rewrite.Sweeper
	memo     *Memo
	stages   []*stage
}

// defaultSweepLimit serves where no survey knows better.
const defaultSweepLimit = 1 << 16

// New returns a decider for a graph.
func New(g *logic.Graph, space *inputs.Space, memo *Memo) *Decider {
	d := &Decider{Space: space, SweepLimit: defaultSweepLimit, memo: memo, stages: stages}
	return d.over(g)
}

// over returns a decider like this one, for another graph of the same variables.
func (d *Decider) over(g *logic.Graph) *Decider {
	other := *d
	other.index = rewrite.NewIndex(g, d.Space)
	other.sweepers = nil
	for range parallel.Workers() {
		other.sweepers = append(other.sweepers, other.index.NewSweeper())
	}
	other.Extend()
	return &other
}

// Extend must be called, on its own, after the graph has grown.
func (d *Decider) Extend() { d.index.Extend() }

// Sweeper returns a worker's sweeper.
func (d *Decider) Sweeper(worker int) *rewrite.Sweeper { return d.sweepers[worker] }

// SADCStage is the stage that is credited where the sharing alone hides the secret.
func (d *Decider) SADCStage() verdict.Stage {
	isArithmetic := func(s inputs.Sharing) bool { return s.Modulus != nil && !s.Bounded() }
	if slices.ContainsFunc(d.Space.Sharings, isArithmetic) {
		return verdict.ByArithmeticSADC
	}
	return verdict.ByBooleanSADC
}

// Sweep applies the cheapest stage. If that leaves the verdict open, reduced says whether
// Remainder can go on from there.
func (d *Decider) Sweep(worker int, values []logic.Lit) (o Outcome, reduced bool) {
	s := d.sweepers[worker]
	if outcome := s.Probe(values, d.SweepLimit); outcome != rewrite.Hidden {
		return Open, outcome == rewrite.Reduced
	}
	if s.UsedRandom {
		return secure(verdict.ByFreshMask), false
	}
	return secure(d.SADCStage()), false
}

// Remainder states what the worker's last sweep left.
func (d *Decider) Remainder(worker int) *count.Query {
	g, outputs := d.sweepers[worker].Remainder()
	return count.NewQuery(g, outputs, d.Space)
}

// Decide applies every stage but the solver to one observation. Each may take about effort steps.
func (d *Decider) Decide(ctx context.Context, worker int, values []logic.Lit, effort int) (Outcome, Cost) {
	outcome, reduced := d.Sweep(worker, values)
	cost := Cost{Own: 1 + d.sweepers[worker].Work()}
	if !reduced {
		return outcome, cost
	}
	q := d.Remainder(worker)
	nodes := len(q.Graph.Nodes)
	cost.Own += extractionCost * nodes
	cost.Key = q.Hash()
	// The answer is kept in terms of the query's own variables, so that it serves every instance.
	sources := make([]int, len(q.Variables))
	for i := range q.Variables {
		sources[i] = q.Variables[i].Source
		q.Variables[i].Source = i
	}
	whole := &cone{query: q, effort: effort, later: d.stages}
	outcome = d.memo.recall(ctx, memoKey{cost.Key, effort}, func() Outcome { return whole.solve(ctx) })
	cost.Shared = solvingCost(nodes, effort, outcome)
	if outcome.Evidence != nil {
		outcome.Evidence = outcome.Evidence.renamed(sources)
	}
	return outcome, cost
}
