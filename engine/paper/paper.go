// Package paper runs the four stages of Iskander and Kirah on one cycle, with register outputs free.
package paper

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/netlist"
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
	result := c.result(outcomes)
	result.Origins, err = c.origins(ctx, outcomes)
	if err != nil {
		return nil, err
	}
	return result, nil
}

// result gives every wire its label within one cycle, and each flagged one its outcome.
func (c *cycle) result(outcomes []decide.Outcome) *verdict.Result {
	r := c.Labels.Result()
	r.Verdict = verdict.Secure
	frame.Scope{Cycles: 1, SteadyOnly: true}.Mark(r)
	for id, label := range c.Labels.OneCycle {
		r.Wires[id] = verdict.Wire{Shares: label.Shares(), Flagged: c.flagged(netlist.ID(id))}
	}
	for i, id := range c.wires {
		r.Wires[id].Verdict = outcomes[i].Verdict
		r.Wires[id].Stage = outcomes[i].Stage
		r.Verdict = max(r.Verdict, outcomes[i].Verdict)
	}
	return r
}

// worstOpen finds, for each flagged wire, the worst open wire at or downstream of it, as an index into c.wires.
func (c *cycle) worstOpen(outcomes []decide.Outcome) map[netlist.ID]int {
	worst := map[netlist.ID]int{}
	offer := func(id netlist.ID, i int) {
		if held, ok := worst[id]; !ok || outcomes[i].Verdict >= outcomes[held].Verdict {
			worst[id] = i
		}
	}
	for i, id := range slices.Backward(c.wires) {
		if outcomes[i].Verdict != verdict.Secure {
			offer(id, i)
		}
		for _, in := range c.Netlist.Gates[id].Inputs() {
			if open, ok := worst[id]; ok && c.flagged(in) {
				offer(in, open)
			}
		}
	}
	return worst
}

// origins reports each convergence point with the outcome of the worst wire that it leads to.
// Of the origins with one group and one verdict, only the first gets a witness.
func (c *cycle) origins(ctx context.Context, outcomes []decide.Outcome) ([]verdict.Origin, error) {
	type problem struct {
		group   int
		verdict verdict.Verdict
	}
	witnessed := map[problem]bool{}
	builder := witness.New(c.shared, c.Solver)
	worst := c.worstOpen(outcomes)
	var origins []verdict.Origin
	for _, id := range c.wires {
		i, open := worst[id]
		if !open || slices.ContainsFunc(c.Netlist.Gates[id].Inputs(), c.flagged) {
			continue
		}
		origin := verdict.Origin{Wire: id, Verdict: outcomes[i].Verdict, Why: outcomes[i].Why}
		key := problem{group: c.Group(id), verdict: origin.Verdict}
		if !witnessed[key] && outcomes[i].Evidence != nil {
			witnessed[key] = true
			claim := &witness.Claim{Observed: []verdict.Probe{{Wire: c.wires[i]}}, Evidence: outcomes[i].Evidence}
			built, err := builder.Build(ctx, claim)
			if err != nil {
				return nil, err
			}
			origin.Witness = built
		}
		origins = append(origins, origin)
	}
	return origins, nil
}
