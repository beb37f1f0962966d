package finding_test

import (
	"slices"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/bind"
	"masklint/internal/testing/testkit"
)

// checked is the answer for testkit.HalfMasked.
type checked struct{ *finding.Target }

func TestTarget(t *testing.T) {
	result, _ := testkit.HalfMasked(t)
	if len(result.Findings) != 1 {
		t.Fatalf("got %d findings, want one where the leak starts", len(result.Findings))
	}
	c := checked{Target: result}
	t.Run("a finding speaks in the design's names", c.findingSpeaksInTheDesignsNames)
	t.Run("a witness has two runs", c.witnessHasTwoRuns)
	t.Run("signals have labels", c.signalsHaveLabels)
	t.Run("modules have verdicts", c.modulesHaveVerdicts)
	t.Run("a harmless meeting has a note", c.harmlessMeetingHasANote)
}

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func (c checked) findingSpeaksInTheDesignsNames(t *testing.T) {
	leak := c.Findings[0]
	expect(t, "rule", leak.Rule, "leak")
	expect(t, "expression", leak.Span.Text(), "p ^ q")
	expect(t, "message", leak.Message,
		"sum leaks: shares 0 and 1 of a meet in cycle 0, through p (share 0) and q (share 1); no fresh mask reaches it. "+
			"Keep the shares apart, or add a fresh mask and a register before they meet")
	expect(t, "evidence", leak.Witness.Evidence(), "sum is 1 with probability 0.00 when a = 0, and 1.00 when a = 1")
	var related []string
	for _, place := range leak.Related {
		related = append(related, place.Message)
	}
	want := []string{"in instance top.u", "share 0 of a comes from a[0]", "share 1 of a comes from a[1]"}
	if !slices.Equal(related, want) {
		t.Errorf("related: got %q, want %q", related, want)
	}
	if c.FindingAt(testkit.Wires(t, c.Target, "u.sum")[0]) != leak {
		t.Error("the leaking wire does not lead to its finding")
	}
}

func (c checked) witnessHasTwoRuns(t *testing.T) {
	witness := c.Findings[0].Witness
	var rows []string
	for _, row := range witness.Rows {
		rows = append(rows, row.Role+" "+row.Name)
	}
	// The mask does not reach the leak, and so has no row.
	if !slices.Equal(rows, []string{"secret a", "share a[0]", "share a[1]", "observed sum"}) {
		t.Fatalf("got the rows %q", rows)
	}
	secret, observed := witness.Rows[0], witness.Rows[len(rows)-1]
	if secret.Values[0] == secret.Values[1] || observed.Values != secret.Values {
		t.Errorf("the secret is %v, and %v is observed", secret.Values, observed.Values)
	}
	expect(t, "the secret's cycle", secret.When(), "all")
	expect(t, "the observed cycle", observed.When(), "0")
}

func (c checked) signalsHaveLabels(t *testing.T) {
	for signal, want := range map[string]string{
		"clk":    "public",
		"r":      "random",
		"masked": "S0",
		"a":      "S0, S1",
		"y":      "BOTH",
	} {
		expect(t, signal, c.Label(testkit.Wires(t, c.Target, signal)), want)
	}
	expect(t, "z", c.Describe(testkit.Wires(t, c.Target, "z")), "label BOTH; leak in the glitch model")
	expect(t, "a dead signal", c.Describe(nil), "reaches no output, so it is not probed")
}

func (c checked) modulesHaveVerdicts(t *testing.T) {
	for _, module := range []string{"top", "combine"} {
		if got, instantiated := c.ModuleVerdict(module); got != verdict.Leak || !instantiated {
			t.Errorf("%s: got %v, %t", module, got, instantiated)
		}
	}
	if _, instantiated := c.ModuleVerdict("absent"); instantiated {
		t.Error("a module that the target lacks has a verdict")
	}
}

func (c checked) harmlessMeetingHasANote(t *testing.T) {
	notes := c.Proved()
	if len(notes) != 1 {
		t.Fatalf("got %d notes", len(notes))
	}
	expect(t, "expression", notes[0].Span.Text(), "masked ^ a[1]")
	expect(t, "message", notes[0].Message,
		"shares meet here in top: label BOTH; secure in the glitch model, proved by fresh-mask")
}

func TestCoverageNamesABound(t *testing.T) {
	for cycles, want := range map[int]string{
		0: "",
		1: "; proofs cover 1 cycle only",
		8: "; proofs cover 8 cycles only",
	} {
		target := finding.Target{Result: &verdict.Result{BoundedCycles: cycles}, Binding: &bind.Binding{}}
		expect(t, "coverage", target.Coverage(), want)
	}
}
