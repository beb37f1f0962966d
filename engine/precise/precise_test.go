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
)

// The tag is unmasked at once. The key's mask comes from a register that starts at 0.
const (
	tag0 netlist.ID = netlist.One + 1 + iota
	tag1
	key0
	key1
	fresh
	plain
	mask
	remasked
	masked
	mixed
	out
)

func newJob() *precise.Job {
	n := &netlist.Netlist{Gates: []netlist.Gate{
		tag0:     {Op: netlist.Input},
		tag1:     {Op: netlist.Input},
		key0:     {Op: netlist.Input},
		key1:     {Op: netlist.Input},
		fresh:    {Op: netlist.Input},
		plain:    {Op: netlist.Xor, In: [3]netlist.ID{tag0, tag1}},
		mask:     {Op: netlist.Reg, In: [3]netlist.ID{fresh}, Init: netlist.InitZero},
		remasked: {Op: netlist.Xor, In: [3]netlist.ID{key0, mask}},
		masked:   {Op: netlist.Reg, In: [3]netlist.ID{remasked}, Init: netlist.InitZero},
		mixed:    {Op: netlist.Xor, In: [3]netlist.ID{masked, plain}},
		out:      {Op: netlist.Xor, In: [3]netlist.ID{mixed, key1}},
	}}
	spec := &masking.Spec{Secrets: make([]masking.Secret, 2), Randoms: []masking.Random{{Input: fresh}}}
	spec.Secrets[0].Shares = [][]netlist.ID{{tag0}, {tag1}}
	spec.Secrets[1].Shares = [][]netlist.ID{{key0}, {key1}}
	return &precise.Job{
		Netlist:  n,
		Spec:     spec,
		Labels:   labels.Compute(n, spec),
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
	result := analyze(t, newJob())
	expectOneLeak(t, result.Origins, plain, 0)
	if got := result.Wires[out].Verdict; got != verdict.Secure {
		t.Errorf("the masked output is %v", got)
	}
}

func TestTheKeyLeaksAfterResetBehindTheTag(t *testing.T) {
	for _, acceptance := range []verdict.Acceptance{verdict.Open, verdict.Recorded, verdict.Waived} {
		job := newJob()
		job.Accepts = func(netlist.ID, verdict.Verdict) verdict.Acceptance { return acceptance }
		found, err := precise.Startup(t.Context(), job, analyze(t, job))
		if err != nil {
			t.Fatal(err)
		}
		expectOneLeak(t, found.Origins, out, 1)
		// Only a waiver has the tag searched behind its own leak.
		if want := acceptance != verdict.Waived; found.Incomplete != want {
			t.Errorf("acceptance %d: incomplete is %t, want %t", acceptance, found.Incomplete, want)
		}
	}
}
