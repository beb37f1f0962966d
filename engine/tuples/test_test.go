package tuples_test

import (
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

func secondOrder(t *testing.T, text string, q masking.Question) (*sketch.Circuit, *verdict.Result) {
	t.Helper()
	c := sketch.New(t, text)
	task := engine.Task{Netlist: c.Netlist, Spec: c.Spec, Question: q}
	result, err := engine.New(smt.Solvers{}).Analyze(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return c, result
}

// The search of tuples does not decide masks that feed back.
const loopingMasks = "m = reg(m ^ r1); n = reg(n ^ r2); "

func TestOpenPairsAreTested(t *testing.T) {
	const sound = loopingMasks + "y = reg(reg(a0 ^ m) ^ n) ^ reg(a1 ^ r3)  ^ reg(a2 ^ r4)"
	c, result := secondOrder(t, sound, masking.Question{Order: 2})
	if result.Verdict != verdict.Unknown || result.Tested == nil || !result.Wires[c.Output].PassedTest() {
		t.Errorf("got %v, with %+v tested", result.Verdict, result.Tested)
	}
	for _, q := range []masking.Question{{Order: 3}, {Order: 2, Samples: masking.NoTest}} {
		if c, result := secondOrder(t, sound, q); result.Tested != nil || result.Wires[c.Output].Tested {
			t.Errorf("under %+v, %+v were tested", q, result.Tested)
		}
	}
}

func TestAPairThatLeaksThroughFeedbackIsFound(t *testing.T) {
	_, result := secondOrder(t, loopingMasks+"u = reg(a0 ^ m) ^ a1; v = reg(a2 ^ m); y = reg(u ^ n) & reg(v ^ r3)",
		masking.Question{Order: 2})
	if result.Verdict != verdict.Leak || result.Tested != nil {
		t.Fatalf("got %v, with %+v tested", result.Verdict, result.Tested)
	}
	for _, o := range result.Origins {
		if o.Verdict == verdict.Leak && (len(o.Probes) != 2 || o.Witness == nil || o.Witness.Method != "sampled") {
			t.Errorf("got the origin %+v", o)
		}
	}
}
