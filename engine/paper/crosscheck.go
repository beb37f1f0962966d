package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"masklint/engine/decide"
	"masklint/engine/logic"
	"masklint/engine/parallel"
	"masklint/engine/precise"
)

// CrossCheck puts the SADC query of every wire to both solvers. They must both decide it, and
// agree with each other and with the faster stages.
func CrossCheck(ctx context.Context, job *precise.Job, z3, cvc5 decide.Satisfier) error {
	c := newCycle(job)
	errs := make([]error, len(c.wires))
	parallel.For(ctx, len(c.wires), func(_, i int) { errs[i] = c.crossCheck(ctx, i, z3, cvc5) })
	return cmp.Or(cmp.Or(errs...), ctx.Err())
}

func (c *cycle) crossCheck(ctx context.Context, i int, z3, cvc5 decide.Satisfier) error {
	p := decide.NewPair(c.sadcQuery(i), nil)
	differ := p.Graph.Xor(p.Outputs[0][0], p.Outputs[1][0])
	ourModel, weDecided, _ := p.Find(ctx, differ, nil) // only a solver can fail
	g, goal, variables := logic.Extract(p.Graph, []logic.Lit{p.Graph.And(differ, p.Allowed)})
	z3Model, z3Decided, z3Err := z3(ctx, g, goal[0], len(variables))
	cvc5Model, cvc5Decided, cvc5Err := cvc5(ctx, g, goal[0], len(variables))
	if err := errors.Join(z3Err, cvc5Err); err != nil {
		return err
	}
	if !z3Decided || !cvc5Decided {
		return fmt.Errorf("cross-check: a solver could not decide gate %d within its limit", c.wires[i])
	}
	forZ3, forCVC5, forUs := z3Model != nil, cvc5Model != nil, ourModel != nil
	if forZ3 != forCVC5 || weDecided && forUs != forZ3 {
		return fmt.Errorf("cross-check: disagreement at gate %d: satisfiable for Z3 %t, cvc5 %t, masklint %t",
			c.wires[i], forZ3, forCVC5, forUs)
	}
	return nil
}
