package selfcheck_test

import (
	"context"
	"strings"
	"testing"

	"masklint/engine/logic"
	"masklint/engine/selfcheck"
	"masklint/engine/smt"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/solver"
	"masklint/internal/tools/toolchain"
)

func TestTheEngineGivesEveryKnownAnswer(t *testing.T) {
	passed, err := selfcheck.KnownAnswers(t.Context())
	if len(passed) != 17 || err != nil {
		t.Errorf("passed %q, then: %v", passed, err)
	}
}

func TestZ3DischargesEveryObligation(t *testing.T) {
	testkit.Tool(t, "z3")
	solvers := solver.New(toolchain.FromEnvironment())
	defer solvers.Close()
	passed, err := selfcheck.Obligations(t.Context(), smt.Satisfier(solvers.Z3))
	if len(passed) != 6 || err != nil {
		t.Errorf("passed %q, then: %v", passed, err)
	}
}

func TestOnlyARefutationDischargesAnObligation(t *testing.T) {
	for name, model := range map[string][]bool{"undecided": nil, "counterexample": {true}} {
		satisfy := func(context.Context, *logic.Graph, logic.Lit, int) ([]bool, bool, error) {
			return model, model != nil, nil
		}
		passed, err := selfcheck.Obligations(t.Context(), satisfy)
		if len(passed) != 0 || err == nil || !strings.Contains(err.Error(), "T1") {
			t.Errorf("%s: passed %q, then: %v", name, passed, err)
		}
	}
}
