package paper_test

import (
	"context"
	"math/big"
	"strings"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/paper"
	"masklint/engine/precise"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/solver"
	"masklint/internal/tools/toolchain"
)

// The wires of a circuit that has one for each stage.
const (
	share0 netlist.ID = netlist.One + 1 + iota
	share1
	mask
	public
	product
	masked
	absorbed
	chosen
	stored
)

func newJob() *precise.Job {
	n := &netlist.Netlist{Gates: []netlist.Gate{
		share0:   {Op: netlist.Input},
		share1:   {Op: netlist.Input},
		mask:     {Op: netlist.Input},
		public:   {Op: netlist.Input},
		product:  {Op: netlist.And, In: [3]netlist.ID{share0, share1}},
		masked:   {Op: netlist.Xor, In: [3]netlist.ID{product, mask}},
		absorbed: {Op: netlist.Or, In: [3]netlist.ID{product, share0}},
		chosen:   {Op: netlist.Mux, In: [3]netlist.ID{share0, share1, public}},
		stored:   {Op: netlist.Reg, In: [3]netlist.ID{product}},
	}}
	spec := &masking.Spec{
		Secrets: []masking.Secret{{Sharing: masking.Sharing{Shares: [][]netlist.ID{{share0}, {share1}}}}},
		Randoms: []masking.Random{{Input: mask}},
	}
	return &precise.Job{
		Netlist: n,
		Spec:    spec,
		Labels:  labels.Compute(n, spec),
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
	result := analyze(t, newJob())
	for id, want := range map[netlist.ID]verdict.Stage{
		absorbed: verdict.ByD0D1,
		masked:   verdict.ByFreshMask,
		chosen:   verdict.ByBooleanSADC,
		stored:   verdict.ByLabels, // a register's output counts as free of secrets
	} {
		if got := result.Wires[id]; got.Verdict != verdict.Secure || got.Stage != want {
			t.Errorf("wire %d is %v by %v, want secure by %v", id, got.Verdict, got.Stage, want)
		}
	}
	if result.BoundedCycles != 1 {
		t.Errorf("the proofs claim %d cycles", result.BoundedCycles)
	}
}

// Boolean SADC counts, and so shows a leak. Arithmetic SADC only finds a value that changes.
func TestTheProductOfTheSharesIsAnOrigin(t *testing.T) {
	for want, modulus := range map[verdict.Verdict]*big.Int{verdict.Leak: nil, verdict.Candidate: big.NewInt(2)} {
		job := newJob()
		job.Spec.Secrets[0].Modulus = modulus
		result := analyze(t, job)
		if result.Verdict != want || len(result.Origins) == 0 {
			t.Fatalf("modulo %v: got %v with the origins %+v", modulus, result.Verdict, result.Origins)
		}
		if o := result.Origins[0]; o.Wire != product || o.Verdict != want || o.Witness == nil {
			t.Errorf("modulo %v: the first origin is %+v", modulus, o)
		}
	}
}

func TestACrossCheckNeedsBothSolversToAgree(t *testing.T) {
	testkit.Tool(t, "z3")
	testkit.Tool(t, "cvc5")
	solvers := solver.New(toolchain.FromEnvironment())
	defer solvers.Close()
	z3 := smt.Satisfier(solvers.Z3)
	testkit.Must(t, paper.CrossCheck(t.Context(), newJob(), z3, smt.Satisfier(solvers.CVC5)))

	for want, decided := range map[string]bool{"disagreement": true, "could not decide": false} {
		findsNothing := func(context.Context, *logic.Graph, logic.Lit, int) ([]bool, bool, error) {
			return nil, decided, nil
		}
		err := paper.CrossCheck(t.Context(), newJob(), z3, findsNothing)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
