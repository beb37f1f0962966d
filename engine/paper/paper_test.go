package paper_test

import (
	"context"
	"math/big"
	"strings"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/paper"
	"masklint/engine/precise"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/solver"
	"masklint/internal/tools/toolchain"
)

// everyStage has a wire for each stage. A sketch builds only what its last line reads.
const everyStage = `
	product = a0 & a1
	masked = product ^ r
	absorbed = product | a0
	chosen = mux(public, a0, a1)
	stored = reg(product)
	all = reg(masked) & reg(absorbed) & reg(chosen) & stored`

func newJob(c *sketch.Circuit) *precise.Job {
	return &precise.Job{
		Netlist: c.Netlist,
		Spec:    c.Spec,
		Labels:  labels.Compute(c.Netlist, c.Spec),
		Memo:    &decide.Memo{},
		Group:   func(id netlist.ID) int { return int(id) },
	}
}

func analyze(t *testing.T, job *precise.Job) *verdict.Result {
	t.Helper()
	result, err := paper.Analyze(t.Context(), job)
	testkit.Must(t, err)
	return result
}

func TestEachStageProvesItsWire(t *testing.T) {
	c := sketch.New(t, everyStage)
	result := analyze(t, newJob(c))
	for name, want := range map[string]verdict.Stage{
		"absorbed": verdict.ByD0D1,
		"masked":   verdict.ByFreshMask,
		"chosen":   verdict.ByBooleanSADC,
		"stored":   verdict.ByLabels, // a register's output counts as free of secrets
	} {
		if got := result.Wires[c.Wires[name]]; got.Verdict != verdict.Secure || got.Stage != want {
			t.Errorf("%s is %v by %v, want secure by %v", name, got.Verdict, got.Stage, want)
		}
	}
	if result.BoundedCycles != 1 {
		t.Errorf("the proofs claim %d cycles", result.BoundedCycles)
	}
}

// Boolean SADC counts, and so shows a leak. Arithmetic SADC only finds a value that changes.
func TestTheProductOfTheSharesIsAnOrigin(t *testing.T) {
	for want, modulus := range map[verdict.Verdict]*big.Int{verdict.Leak: nil, verdict.Candidate: big.NewInt(2)} {
		c := sketch.New(t, everyStage)
		job := newJob(c)
		job.Spec.Secrets[0].Modulus = modulus
		result := analyze(t, job)
		if result.Verdict != want || len(result.Origins) == 0 {
			t.Fatalf("modulo %v: got %v with the origins %+v", modulus, result.Verdict, result.Origins)
		}
		if o := result.Origins[0]; o.Wire != c.Wires["product"] || o.Verdict != want || o.Witness == nil {
			t.Errorf("modulo %v: the first origin is %+v", modulus, o)
		}
	}
}

func TestACrossCheckNeedsBothSolversToAgree(t *testing.T) {
	testkit.Tool(t, "z3")
	testkit.Tool(t, "cvc5")
	solvers := solver.New(toolchain.FromEnvironment())
	defer solvers.Close()
	job := newJob(sketch.New(t, everyStage))
	z3 := smt.Satisfier(solvers.Z3)
	testkit.Must(t, paper.CrossCheck(t.Context(), job, z3, smt.Satisfier(solvers.CVC5)))

	for want, decided := range map[string]bool{"disagreement": true, "could not decide": false} {
		findsNothing := func(context.Context, *logic.Graph, logic.Lit, int) ([]bool, bool, error) {
			return nil, decided, nil
		}
		err := paper.CrossCheck(t.Context(), job, z3, findsNothing)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
