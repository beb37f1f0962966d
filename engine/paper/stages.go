package paper

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/parallel"
	"masklint/engine/verdict"
)

// countEffort is the budget of Boolean SADC for one wire.
const countEffort = 1 << 18

func (c *cycle) decideAll(ctx context.Context) ([]decide.Outcome, error) {
	if c.shared.Exhausted() || c.raw.Exhausted() {
		return nil, errors.New("the design is too large for the paper profile")
	}
	outcomes := make([]decide.Outcome, len(c.wires))
	errs := make([]error, len(c.wires))
	parallel.For(ctx, len(c.wires), func(worker, i int) { outcomes[i], errs[i] = c.decide(ctx, worker, i) })
	return outcomes, errors.Join(ctx.Err(), errors.Join(errs...))
}

// decide puts one of the wires through the stages, until one decides it.
func (c *cycle) decide(ctx context.Context, worker, i int) (decide.Outcome, error) {
	raw := count.NewSimulation(c.raw.Graph, c.rawValues[i:i+1], c.raw.Space)
	if proved, err := c.ignoresShare(ctx, raw); proved || err != nil {
		return decide.Outcome{Stage: verdict.ByD0D1}, err
	}
	if proved, err := c.flipsWithMask(ctx, raw); proved || err != nil {
		return decide.Outcome{Stage: verdict.ByFreshMask}, err
	}
	q := c.sadcQuery(i)
	if !slices.ContainsFunc(q.Variables, c.isArithmetic) {
		// Boolean SADC counts over the masks.
		counted, _ := c.decider.Decide(ctx, worker, c.values[i:i+1], countEffort)
		if counted.Verdict == verdict.Secure {
			return decide.Outcome{Stage: verdict.ByBooleanSADC}, nil
		}
		if counted.Verdict == verdict.Leak && !slices.ContainsFunc(q.Variables, c.isRegister) {
			return counted, nil
		}
	}
	// Arithmetic SADC asks whether the value can change, and takes what counting left as well.
	return c.decider.Pointwise(ctx, q, c.Solver)
}

// ignoresShare is D0/D1: a wire that no change of one share can change is a function of the other shares.
func (c *cycle) ignoresShare(ctx context.Context, raw *count.Query) (bool, error) {
	for index := range bits.OnesCount32(c.Labels.Both.Shares()) {
		g := logic.New()
		changes := changeUnder(raw, g, func(number int) logic.Lit {
			if c.raw.Space.Variables[raw.Variables[number].Source].Shares == 1<<index {
				return g.Var(len(raw.Variables) + number) // any other value
			}
			return g.Var(number)
		})
		if proved, err := c.never(ctx, g, changes); proved || err != nil {
			return proved, err
		}
	}
	return false, nil
}

// flipsWithMask is the stage of fresh masks: a wire that always flips with a random bit is uniform.
func (c *cycle) flipsWithMask(ctx context.Context, raw *count.Query) (bool, error) {
	for mask, v := range raw.Variables {
		if v.Role != count.Mask {
			continue
		}
		g := logic.New()
		changes := changeUnder(raw, g, func(number int) logic.Lit { return g.Var(number).NotIf(number == mask) })
		if proved, err := c.never(ctx, g, changes.Not()); proved || err != nil {
			return proved, err
		}
	}
	return false, nil
}

func (c *cycle) isArithmetic(v count.Variable) bool {
	in := c.shared.Space.Variables[v.Source]
	return in.Class == inputs.Share && in.Shares != 0 && c.shared.Space.Sharings[in.Sharing].Modulus != nil
}

// isRegister marks a value that may really be a mask, so that a count under it shows no leak.
func (c *cycle) isRegister(v count.Variable) bool {
	return c.Netlist.Gates[c.shared.Space.Variables[v.Source].Wire].Op == netlist.Reg
}

// changeUnder builds, in g, the condition that a query's output changes when its variables are replaced.
func changeUnder(q *count.Query, g *logic.Graph, replace func(number int) logic.Lit) logic.Lit {
	before := logic.NewCopier(q.Graph, g, g.Var).Copy(q.Outputs[0])
	after := logic.NewCopier(q.Graph, g, replace).Copy(q.Outputs[0])
	return g.Xor(before, after)
}

// never reports whether it is proved that a condition cannot hold.
func (c *cycle) never(ctx context.Context, g *logic.Graph, condition logic.Lit) (bool, error) {
	p := &decide.Pair{Graph: g, Allowed: logic.True}
	value, decided, err := p.Find(ctx, condition, c.Solver)
	return decided && value == nil, err
}
