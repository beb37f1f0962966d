package paper

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/parallel"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// Analyze runs the four stages. Its origins are the convergence points that lead to an open wire.
func Analyze(ctx context.Context, job *precise.Job) (*verdict.Result, error) {
	c := newCycle(job)
	outcomes, err := c.decideAll(ctx)
	if err != nil {
		return nil, err
	}
	r := job.Labels.Result()
	r.Verdict, r.Origins, r.BoundedCycles = verdict.Secure, nil, 1
	for id, label := range job.Labels.OneCycle {
		r.Wires[id] = verdict.Wire{Shares: label.Shares(), Flagged: job.Labels.IsBoth(label)}
	}
	// worst is, for each wire, the worst open wire at or below it, as an index into c.wires.
	worst := map[netlist.ID]int{}
	offer := func(id netlist.ID, i int) {
		if held, ok := worst[id]; !ok || outcomes[i].Verdict >= outcomes[held].Verdict {
			worst[id] = i
		}
	}
	for i, id := range slices.Backward(c.wires) {
		r.Wires[id].Verdict, r.Wires[id].Stage, r.Verdict = outcomes[i].Verdict, outcomes[i].Stage, max(r.Verdict, outcomes[i].Verdict)
		if outcomes[i].Verdict != verdict.Secure {
			offer(id, i)
		}
		for _, in := range job.Netlist.Gates[id].Inputs() {
			if open, ok := worst[id]; ok && r.Wires[in].Flagged {
				offer(in, open)
			}
		}
	}
	builder, witnessed := witness.New(c.shared, job.Solver), map[[2]int]bool{}
	for _, id := range c.wires {
		i, open := worst[id]
		if !open || slices.ContainsFunc(job.Netlist.Gates[id].Inputs(), func(in netlist.ID) bool { return r.Wires[in].Flagged }) {
			continue
		}
		origin := verdict.Origin{Wire: id, Verdict: outcomes[i].Verdict, Why: outcomes[i].Why}
		if key := [2]int{job.Group(id), int(origin.Verdict)}; !witnessed[key] && outcomes[i].Evidence != nil {
			witnessed[key] = true
			claim := &witness.Claim{Observed: []verdict.Probe{{Wire: c.wires[i]}}, Evidence: outcomes[i].Evidence}
			if origin.Witness, err = builder.Build(ctx, claim); err != nil {
				return nil, err
			}
		}
		r.Origins = append(r.Origins, origin)
	}
	return r, nil
}

// CrossCheck puts the SADC query of every wire to both solvers. They must both decide it, and
// agree with each other and with the faster stages.
func CrossCheck(ctx context.Context, job *precise.Job, z3, cvc5 decide.Satisfier) error {
	c := newCycle(job)
	errs := make([]error, len(c.wires))
	parallel.For(ctx, len(c.wires), func(_, i int) {
		p := decide.NewPair(c.sadcQuery(i), nil)
		differ := p.Graph.Xor(p.Outputs[0][0], p.Outputs[1][0])
		ours, oursDecided, _ := p.Find(ctx, differ, nil)
		g, goal, former := logic.Extract(p.Graph, []logic.Lit{p.Graph.And(differ, p.Allowed)})
		first, firstDecided, firstErr := z3(ctx, g, goal[0], len(former))
		second, secondDecided, secondErr := cvc5(ctx, g, goal[0], len(former))
		switch errs[i] = errors.Join(firstErr, secondErr); {
		case errs[i] != nil:
		case !firstDecided || !secondDecided:
			errs[i] = fmt.Errorf("cross-check: a solver could not decide gate %d within its limit", c.wires[i])
		case (first == nil) != (second == nil) || oursDecided && (ours == nil) != (first == nil):
			errs[i] = fmt.Errorf("cross-check: disagreement at gate %d: satisfiable for Z3 %t, cvc5 %t, masklint %t", c.wires[i], first != nil, second != nil, ours != nil)
		}
	})
	if at := slices.IndexFunc(errs, func(err error) bool { return err != nil }); at >= 0 {
		return errs[at]
	}
	return ctx.Err()
}
