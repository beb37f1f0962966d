package witness_test

import (
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/engine/witness"
	"masklint/internal/testing/sketch"
)

func TestTwoRunsShareTheirMasksAndDifferInTheProbe(t *testing.T) {
	c := sketch.New(t, "y = reg(a0 ^ r) ^ reg(a1 ^ r) ^ reg(b0 ^ b0 ^ b1 ^ b1)")
	u := unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), unroll.Steady)
	probes := []verdict.Probe{{Wire: c.Output, Cycle: u.Home(c.Output)}}
	survey, err := decide.Examine(t.Context(), decide.Request{
		Unroller: u,
		Model:    masking.Stable,
		Probes:   probes,
		Memo:     &decide.Memo{},
	})
	if err != nil {
		t.Fatal(err)
	}
	found := slices.Collect(survey.Answers())[0].Claim
	claim := &witness.Claim{Observed: found.Observed, Evidence: found.Evidence}
	if secrets := claim.Secrets(u.Space); !slices.Equal(secrets, []int{0}) {
		t.Errorf("the claim is about secrets %v, want a alone", secrets)
	}
	w, err := witness.New(u, nil).Build(t.Context(), claim)
	if err != nil || w == nil {
		t.Fatalf("no witness: %v", err)
	}
	first, second := w.Runs[0], w.Runs[1]
	if first.Value == second.Value || first.Inputs[0][c.Wires["r"]] != second.Inputs[0][c.Wires["r"]] {
		t.Errorf("the runs should differ in the value and not in the mask: %+v", w.Runs)
	}
	for _, run := range w.Runs {
		shared := run.Inputs[0][c.Wires["a0"]] != run.Inputs[0][c.Wires["a1"]]
		if secret := run.Secrets[0].Sign() == 1; shared != secret || run.Value != secret {
			t.Errorf("the shares and y should both give the secret: %+v", run)
		}
	}
}
