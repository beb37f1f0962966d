// Package decide answers one question: does the distribution of these values depend on a secret?
// It tries the stages from the cheapest on, each under a budget of work.
package decide

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/parallel"
	"masklint/engine/rewrite"
	"masklint/engine/verdict"
)

// Outcome is a verdict on one observation.
type Outcome struct {
	Verdict verdict.Verdict
	Stage   verdict.Stage
	// Evidence comes with a leak or a candidate.
	Evidence *Evidence
	// Why says what stopped the stages, for any other open verdict.
	Why string
}

// Decided reports whether no further stage could change the verdict.
func (o Outcome) Decided() bool { return o.Verdict == verdict.Secure || o.Verdict == verdict.Leak }

// Evidence is a parity of the observed values that tells two secrets apart.
type Evidence struct {
	// Parity indexes the observation.
	Parity []int
	// Ones lists the secret and public variables that are 1 on each side, by count.Variable.Source.
	Ones          [2][]int
	Probabilities [2]float64
	// Samples is 0 for an exact count.
	Samples int
}

// Gap is how far apart the probabilities are.
func (e *Evidence) Gap() float64 {
	return (&count.Difference{Probabilities: e.Probabilities}).Gap()
}

// The reasons for an open verdict.
const (
	WhyBudget   = "the budget ended before a stage decided it"
	WhyFeedback = "it reads state that feeds back; give the target a number of cycles to check it from reset"
)

func secure(stage verdict.Stage) Outcome { return Outcome{Verdict: verdict.Secure, Stage: stage} }

// Open is the outcome of a budget that ran out.
var Open = Outcome{Verdict: verdict.Unknown, Why: WhyBudget}

// Differs is the outcome for a difference in a parity of a query's outputs.
func Differs(q *count.Query, d *count.Difference, parity []int) Outcome {
	if q.Pessimistic {
		return Outcome{Verdict: verdict.Unknown, Why: WhyFeedback}
	}
	e := &Evidence{Parity: parity, Probabilities: d.Probabilities, Samples: d.Samples}
	for side, setting := range d.Settings {
		for i, v := range q.Variables {
			if setting[i] && v.Source >= 0 && !v.Role.IsMask() {
				e.Ones[side] = append(e.Ones[side], v.Source)
			}
		}
	}
	return Outcome{Verdict: verdict.Leak, Evidence: e}
}

// Decider decides observations of one graph. Its methods take the worker that calls them, as
// numbered by parallel.For, and may run at once on different workers.
type Decider struct {
	Space *inputs.Space
	// SweepLimit is the most nodes that one sweep may open.
	SweepLimit int

	index    *rewrite.Index
	sweepers []*rewrite.Sweeper
	memo     *Memo
}

// New returns a decider for a graph.
func New(g *logic.Graph, space *inputs.Space, memo *Memo) *Decider {
	d := &Decider{Space: space, SweepLimit: 1 << 16, index: rewrite.NewIndex(g, space), memo: memo}
	for range parallel.Workers() {
		d.sweepers = append(d.sweepers, d.index.NewSweeper())
	}
	d.Extend()
	return d
}

// Extend must be called, on its own, after the graph has grown.
func (d *Decider) Extend() { d.index.Extend() }

// Sweeper returns a worker's sweeper.
func (d *Decider) Sweeper(worker int) *rewrite.Sweeper { return d.sweepers[worker] }

// SADCStage is the stage that is credited where the sharing alone hides the secret.
func (d *Decider) SADCStage() verdict.Stage {
	if slices.ContainsFunc(d.Space.Sharings, func(s inputs.Sharing) bool { return s.Modulus != nil }) {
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

// Cost is the work of a decision, in steps of about one decision-diagram node. It is the same
// whether or not the answer was remembered, so that budgets end at the same place in every run.
type Cost struct {
	// Own is due every time, and Shared once for each Key.
	Own, Shared int
	Key         xxh3.Uint128
}

// Decide applies every stage but the solver. Each may take about effort steps.
func (d *Decider) Decide(ctx context.Context, worker int, values []logic.Lit, effort int) (Outcome, Cost) {
	o, reduced := d.Sweep(worker, values)
	cost := Cost{Own: 1 + d.sweepers[worker].Work()}
	if !reduced {
		return o, cost
	}
	q := d.Remainder(worker)
	cost.Own += 16 * len(q.Graph.Nodes)
	cost.Key = q.Hash()
	// The answer is kept in terms of the query's own variables, so that it serves every instance.
	sources := make([]int, len(q.Variables))
	for i := range q.Variables {
		sources[i], q.Variables[i].Source = q.Variables[i].Source, i
	}
	o = d.memo.recall(ctx, memoKey{cost.Key, effort}, func() Outcome { return solve(ctx, q, effort) })
	nodes := len(q.Graph.Nodes)
	if cost.Shared = 32*nodes + min(nodes*nodes/16, 1<<18); o.Why == WhyBudget {
		cost.Shared += 2 * effort
	}
	if o.Evidence != nil {
		o.Evidence = new(*o.Evidence)
		for side, ones := range o.Evidence.Ones {
			o.Evidence.Ones[side] = nil
			for _, variable := range ones {
				o.Evidence.Ones[side] = append(o.Evidence.Ones[side], sources[variable])
			}
		}
	}
	return o, cost
}

// Budget is an amount of work, charged in a fixed order.
type Budget struct {
	Left    int
	charged map[xxh3.Uint128]bool
}

// NewBudget returns a budget of that many steps.
func NewBudget(steps int) *Budget { return &Budget{steps, map[xxh3.Uint128]bool{}} }

// Charge takes a decision's cost.
func (b *Budget) Charge(c Cost) {
	if b.Left -= c.Own; c.Shared > 0 && !b.charged[c.Key] {
		b.Left, b.charged[c.Key] = b.Left-c.Shared, true
	}
}
