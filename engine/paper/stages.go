// Package paper runs the four stages of Iskander and Kirah on one cycle, with register outputs free.
package paper

import (
	"context"
	"errors"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/parallel"
	"masklint/engine/precise"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// countEffort is the budget of Boolean SADC for one wire.
const countEffort = 1 << 18

// cycle holds the wires that every share index reaches within one cycle.
type cycle struct {
	*precise.Job
	wires []netlist.ID
	// shared has the secrets' true sharing. In raw every bit of a share is free, as the first two stages take it.
	shared, raw       *unroll.Unroller
	values, rawValues []logic.Lit
	decider           *decide.Decider
}

func newCycle(job *precise.Job) *cycle {
	raw := &masking.Spec{Randoms: job.Spec.Randoms}
	for _, s := range job.Spec.Secrets {
		raw.Secrets = append(raw.Secrets, masking.Secret{Sharing: s.Sharing})
	}
	c := &cycle{Job: job, shared: unroll.New(job.Netlist, job.Spec, job.Labels, unroll.Cut), raw: unroll.New(job.Netlist, raw, job.Labels, unroll.Cut)}
	for id, label := range job.Labels.OneCycle {
		if id := netlist.ID(id); job.Labels.IsBoth(label) {
			c.wires, c.values, c.rawValues = append(c.wires, id), append(c.values, c.shared.At(id, 0)), append(c.rawValues, c.raw.At(id, 0))
		}
	}
	for _, s := range c.shared.Space.Sharings {
		for i := range s.Count * s.Width {
			c.shared.Graph.Var(s.First + i) // now, so that the graph does not grow while it is read
		}
	}
	c.decider = decide.New(c.shared.Graph, c.shared.Space, job.Memo)
	return c
}

func (c *cycle) decideAll(ctx context.Context) ([]decide.Outcome, error) {
	if c.shared.Exhausted() || c.raw.Exhausted() {
		return nil, errors.New("the design is too large for the paper profile")
	}
	outcomes, errs := make([]decide.Outcome, len(c.wires)), make([]error, len(c.wires))
	parallel.For(ctx, len(c.wires), func(worker, i int) { outcomes[i], errs[i] = c.decide(ctx, worker, i) })
	return outcomes, errors.Join(ctx.Err(), errors.Join(errs...))
}

func (c *cycle) decide(ctx context.Context, worker, i int) (decide.Outcome, error) {
	raw := count.NewSimulation(c.raw.Graph, c.rawValues[i:i+1], c.raw.Space)
	// D0/D1: a wire that no change of one share can change is a function of the other shares.
	for index := 0; c.Labels.Both>>index&1 == 1; index++ {
		varied := func(v count.Variable) bool { return labels.Label(c.raw.Space.Variables[v.Source].Shares) == 1<<index }
		if never, err := c.never(ctx, raw, varied, false); never || err != nil {
			return decide.Outcome{Stage: verdict.ByD0D1}, err
		}
	}
	// Fresh mask: a wire that always flips with a random bit is uniform.
	for _, mask := range raw.Variables {
		if mask.Role == count.Mask {
			if never, err := c.never(ctx, raw, func(v count.Variable) bool { return v == mask }, true); never || err != nil {
				return decide.Outcome{Stage: verdict.ByFreshMask}, err
			}
		}
	}
	q := c.sadcQuery(i)
	if !slices.ContainsFunc(q.Variables, c.isArithmetic) {
		switch o, _ := c.decider.Decide(ctx, worker, c.values[i:i+1], countEffort); {
		case o.Verdict == verdict.Secure:
			return decide.Outcome{Stage: verdict.ByBooleanSADC}, nil
		case o.Verdict == verdict.Leak && !slices.ContainsFunc(q.Variables, c.isRegister):
			return o, nil
		}
	}
	return c.decider.Pointwise(ctx, q, c.Solver)
}

func (c *cycle) isArithmetic(v count.Variable) bool {
	in := c.shared.Space.Variables[v.Source]
	return in.Class == inputs.Share && c.shared.Space.Sharings[in.Sharing].Modulus != nil
}

// isRegister marks a value that may really be a mask, so that a count under it shows no leak.
func (c *cycle) isRegister(v count.Variable) bool {
	return c.Netlist.Gates[c.shared.Space.Variables[v.Source].Wire].Op == netlist.Reg
}

// never reports whether it is proved that the output never changes when the varied variables do
// or, with flip, never stays when they are inverted.
func (c *cycle) never(ctx context.Context, q *count.Query, varied func(count.Variable) bool, flip bool) (bool, error) {
	p := &decide.Pair{Graph: logic.New(), Allowed: logic.True}
	g := p.Graph
	before := logic.NewCopier(q.Graph, g, g.Var).Copy(q.Outputs[0])
	after := logic.NewCopier(q.Graph, g, func(number int) logic.Lit {
		if varied(q.Variables[number]) && !flip {
			return g.Var(len(q.Variables) + number)
		}
		return g.Var(number).NotIf(varied(q.Variables[number]))
	}).Copy(q.Outputs[0])
	value, decided, err := p.Find(ctx, g.Xor(before, after).NotIf(flip), c.Solver)
	return decided && value == nil, err
}

// sadcQuery makes share 0 a function of the secret, as the paper does even where the wire lacks another share.
func (c *cycle) sadcQuery(i int) *count.Query {
	g, outputs := c.shared.Graph, []logic.Lit{c.values[i]}
	_, _, sources := logic.Extract(g, outputs)
	for _, source := range c.shared.Space.WithWholeSharings(sources) {
		outputs = append(outputs, g.Var(source))
	}
	q := count.NewQuery(g, outputs, c.shared.Space)
	q.Outputs = q.Outputs[:1]
	return q.Compact()
}
