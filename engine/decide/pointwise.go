package decide

import (
	"context"

	"masklint/engine/count"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

// Satisfier is a solver: it looks for an assignment of a graph's variables, numbered from 0, under which goal holds.
type Satisfier func(
	ctx context.Context, g *logic.Graph, goal logic.Lit, variables int,
) (model []bool, decided bool, err error)

// satisfySteps is how far a decision diagram is tried before the solver.
const satisfySteps = 1 << 15

// Pair is two copies of a query's outputs that share their masks and public values.
type Pair struct {
	Graph   *logic.Graph
	Outputs [2][]logic.Lit
	// Allowed holds where the masks and both secrets are in range.
	Allowed logic.Lit
	// Inputs gives each of the query's variables on each side.
	Inputs [2][]logic.Lit
}

// NewPair copies a query twice. With evidence, secrets and public values are fixed to it. Without,
// the first copy's secrets are 0: if any two secrets differ in effect, one of them differs from 0.
func NewPair(q *count.Query, e *Evidence) *Pair {
	p := &Pair{Graph: logic.New(), Allowed: logic.True}
	for side := range 2 {
		ones := map[int]bool{}
		for i := 0; e != nil && i < len(e.Ones[side]); i++ {
			ones[e.Ones[side][i]] = true
		}
		for i, v := range q.Variables {
			input := logic.Constant(ones[v.Source])
			if v.Role.IsMask() || e == nil && (v.Role == count.Public || side == 1) {
				input = p.Graph.Var(i)
			}
			p.Inputs[side] = append(p.Inputs[side], input)
		}
		copier := logic.NewCopier(q.Graph, p.Graph, func(i int) logic.Lit { return p.Inputs[side][i] })
		p.Outputs[side] = copier.CopyAll(q.Outputs)
		p.Allowed = p.Graph.And(p.Allowed, p.Graph.And(copier.Copy(q.Valid), copier.Copy(q.Legal)))
	}
	return p
}

// Find returns every node's value in an allowed case in which goal holds. The solver, which may
// be nil, gets what the cheaper means leave.
func (p *Pair) Find(
	ctx context.Context, goal logic.Lit, solver Satisfier,
) (value func(logic.Lit) bool, decided bool, err error) {
	g, roots, former := logic.Extract(p.Graph, []logic.Lit{p.Graph.And(goal, p.Allowed)})
	model, decided := count.Satisfy(g, roots[0], len(former), satisfySteps)
	if !decided && solver != nil {
		model, decided, err = solver(ctx, g, roots[0], len(former))
	}
	if model == nil {
		return nil, decided, err
	}
	ones := map[int]bool{}
	for i, number := range former {
		ones[number] = model[i]
	}
	values := p.Graph.Eval(nil, func(number int) uint64 { return uint64(logic.Constant(ones[number])) })
	return func(l logic.Lit) bool { return values.Of(l)&1 == 1 }, true, nil
}

// Pointwise is the paper's SADC query. If no mask makes any output change with the secret, their
// distribution cannot change either. If one does, the observation is a candidate.
func (d *Decider) Pointwise(ctx context.Context, q *count.Query, solver Satisfier) (Outcome, error) {
	p, differ := NewPair(q, nil), logic.False
	for i := range q.Outputs {
		differ = p.Graph.Or(differ, p.Graph.Xor(p.Outputs[0][i], p.Outputs[1][i]))
	}
	value, decided, err := p.Find(ctx, differ, solver)
	if value == nil {
		if decided && err == nil {
			return secure(d.SADCStage()), nil
		}
		return Open, err
	}
	var found count.Difference
	for side, lits := range p.Inputs {
		for _, l := range lits {
			found.Settings[side] = append(found.Settings[side], value(l))
		}
	}
	output := 0
	for value(p.Outputs[0][output]) == value(p.Outputs[1][output]) {
		output++
	}
	o := Differs(q, &found, []int{output})
	o.Verdict = min(o.Verdict, verdict.Candidate)
	return o, nil
}
