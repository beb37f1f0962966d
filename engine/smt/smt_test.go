package smt_test

import (
	"context"
	"slices"
	"testing"

	"masklint/engine/logic"
	"masklint/engine/smt"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/solver"
	"masklint/internal/tools/toolchain"
)

func TestBothSolversFindTheOnlyModelAndRefuteAContradiction(t *testing.T) {
	solvers := solver.New(toolchain.FromEnvironment())
	t.Cleanup(solvers.Close)
	for name, s := range map[string]smt.Solver{"z3": solvers.Z3, "cvc5": solvers.CVC5} {
		t.Run(name, func(t *testing.T) {
			testkit.Tool(t, name)
			satisfy := smt.Satisfier(s)
			g := logic.New()
			a, b := g.Var(0), g.Var(1)
			goal := g.And(g.Xor(a, b), a.Not())
			model, decided, err := satisfy(t.Context(), g, goal, 2)
			if !slices.Equal(model, []bool{false, true}) || !decided || err != nil {
				t.Errorf("a goal with one model: got %v, %t, %v", model, decided, err)
			}
			model, decided, err = satisfy(t.Context(), g, g.And(goal, b.Not()), 2)
			if model != nil || !decided || err != nil {
				t.Errorf("a contradiction: got %v, %t, %v", model, decided, err)
			}
		})
	}
}

// answer is a solver that always says the same: what a real one cannot be made to say at will.
type answer string

func (a answer) Run(context.Context, string) (string, error) { return string(a), nil }

func TestADoubtfulAnswerDecidesNothing(t *testing.T) {
	g := logic.New()
	goal := g.Var(0)
	for _, c := range []struct {
		output  answer
		isError bool
	}{
		{output: "unknown"},
		{output: `(error "resource limit exceeded")`},
		{output: "sat\n((v0 false) (v1 true))", isError: true},
		{output: "sat\n((v99 true))", isError: true},
		{output: "", isError: true},
	} {
		model, decided, err := smt.Satisfier(c.output)(t.Context(), g, goal, 1)
		if model != nil || decided || (err != nil) != c.isError {
			t.Errorf("%q: got %v, %t, %v", c.output, model, decided, err)
		}
	}
}
