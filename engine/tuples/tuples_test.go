package tuples_test

import (
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/tuples"
	"masklint/engine/verdict"
)

// One probe on plain gives the tag. The key takes two: pair, and its last share.
const (
	tag0 netlist.ID = netlist.One + 1 + iota
	tag1
	key0
	key1
	key2
	plain
	pair
)

func analyze(t *testing.T, q masking.Question, plainIs verdict.Acceptance) *verdict.Result {
	t.Helper()
	n := &netlist.Netlist{Gates: []netlist.Gate{
		tag0:  {Op: netlist.Input},
		tag1:  {Op: netlist.Input},
		key0:  {Op: netlist.Input},
		key1:  {Op: netlist.Input},
		key2:  {Op: netlist.Input},
		plain: {Op: netlist.Xor, In: [3]netlist.ID{tag0, tag1}},
		pair:  {Op: netlist.Xor, In: [3]netlist.ID{key0, key1}},
	}}
	spec := &masking.Spec{Secrets: make([]masking.Secret, 2)}
	spec.Secrets[0].Shares = [][]netlist.ID{{tag0}, {tag1}}
	spec.Secrets[1].Shares = [][]netlist.ID{{key0}, {key1}, {key2}}
	job := &precise.Job{
		Netlist:  n,
		Spec:     spec,
		Labels:   labels.Compute(n, spec),
		Model:    q.Model,
		Memo:     &decide.Memo{},
		Group:    func(id netlist.ID) int { return int(id) },
		Progress: func(int, int) {},
		Accepts: func(id netlist.ID, _ verdict.Verdict) verdict.Acceptance {
			return map[netlist.ID]verdict.Acceptance{plain: plainIs}[id]
		},
	}
	result, err := tuples.Analyze(t.Context(), job, q)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func failingTuples(result *verdict.Result, secret int) (wires []netlist.ID) {
	for _, o := range precise.About(secret, result.Origins) {
		if o.Probes != nil {
			wires = append(wires, o.Wire)
		}
	}
	return wires
}

func TestAnOpenLeakPostponesThePairs(t *testing.T) {
	result := analyze(t, masking.Question{Model: masking.Stable, Order: 2}, verdict.Open)
	if got := failingTuples(result, 1); got != nil || result.Unfinished == nil || !result.Unfinished.Postponed {
		t.Errorf("got tuples at %v, and %+v unfinished", got, result.Unfinished)
	}
}

func TestThePairIsFoundBehindAnAcceptedLeak(t *testing.T) {
	result := analyze(t, masking.Question{Model: masking.Stable, Order: 2}, verdict.Waived)
	if got := failingTuples(result, 1); !slices.Equal(got, []netlist.ID{pair}) {
		t.Errorf("the key fails at %v, want %d", got, pair)
	}
}

func TestKeepGoingFinishesTheSearch(t *testing.T) {
	result := analyze(t, masking.Question{Model: masking.Stable, Order: 2, KeepGoing: true}, verdict.Open)
	if got := failingTuples(result, 1); !slices.Equal(got, []netlist.ID{pair}) {
		t.Errorf("the key fails at %v, want %d", got, pair)
	}
	if result.Unfinished != nil || result.Tuples.Decided != result.Tuples.Total {
		t.Errorf("got %+v, and %+v unfinished", result.Tuples, result.Unfinished)
	}
}

func TestARecordedLeakExplainsOnlyItsOwnSecret(t *testing.T) {
	result := analyze(t, masking.Question{Model: masking.Stable, Order: 1, Notion: masking.NI}, verdict.Recorded)
	if got := failingTuples(result, 0); got != nil {
		t.Errorf("the tag fails at %v", got)
	}
	if got := failingTuples(result, 1); result.Verdict != verdict.Violated || !slices.Equal(got, []netlist.ID{pair}) {
		t.Errorf("got %v, and the key fails at %v, want %d", result.Verdict, got, pair)
	}
}
