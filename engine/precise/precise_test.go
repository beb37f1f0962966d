package precise_test

import (
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// The tag, a, is unmasked at once. The key is b, and its mask comes from a register that starts at 0.
const tagAndKey = `
	plain = a0 ^ a1
	masked = reg0(b0 ^ reg0(r))
	out = masked ^ plain ^ b1`

func newJob(c *sketch.Circuit) *precise.Job {
	return &precise.Job{
		Netlist:  c.Netlist,
		Spec:     c.Spec,
		Labels:   labels.Compute(c.Netlist, c.Spec),
		Model:    masking.Stable,
		Memo:     &decide.Memo{},
		Group:    func(id netlist.ID) int { return int(id) },
		Progress: func(int, int) {},
	}
}

func analyze(t *testing.T, job *precise.Job) *verdict.Result {
	t.Helper()
	result, err := precise.Analyze(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func expectOneLeak(t *testing.T, origins []verdict.Origin, wire netlist.ID, secret int) {
	t.Helper()
	if len(origins) != 1 {
		t.Fatalf("got the origins %+v, want one", origins)
	}
	if o := origins[0]; o.Wire != wire || o.Verdict != verdict.Leak || !slices.Equal(o.Secrets, []int{secret}) {
		t.Errorf("got %+v, want a leak of secret %d at wire %d", o, secret, wire)
	}
}

func TestTheSteadyStateLeaksOnlyTheTag(t *testing.T) {
	c := sketch.New(t, tagAndKey)
	result := analyze(t, newJob(c))
	expectOneLeak(t, result.Origins, c.Wires["plain"], 0)
	if got := result.Wires[c.Output].Verdict; got != verdict.Secure {
		t.Errorf("the masked output is %v", got)
	}
}

func TestTheKeyLeaksAfterResetBehindTheTag(t *testing.T) {
	c := sketch.New(t, tagAndKey)
	for _, acceptance := range []verdict.Acceptance{verdict.Open, verdict.Recorded, verdict.Waived} {
		job := newJob(c)
		job.Accepts = func(netlist.ID, verdict.Verdict) verdict.Acceptance { return acceptance }
		found, err := precise.Startup(t.Context(), job, analyze(t, job))
		if err != nil {
			t.Fatal(err)
		}
		expectOneLeak(t, found.Origins, c.Output, 1)
		// Only a waiver has the tag searched behind its own leak.
		if want := acceptance != verdict.Waived; found.Incomplete != want {
			t.Errorf("acceptance %d: incomplete is %t, want %t", acceptance, found.Incomplete, want)
		}
	}
}
