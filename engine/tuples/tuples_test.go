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
	"masklint/internal/testing/sketch"
)

// One probe on plain gives the tag, a. The key, b, takes two: pair, and its last share.
// Only the line "last" names that share, so that the key has three.
const tagAndKey = "plain = a0 ^ a1; pair = b0 ^ b1; last = b2; all = plain & pair"

// analyze returns the result, and the wire of the pair.
func analyze(t *testing.T, q masking.Question, plainIs verdict.Acceptance) (*verdict.Result, netlist.ID) {
	t.Helper()
	c := sketch.New(t, tagAndKey)
	// A sketch builds what its last line reads. That line's own gate and port are cut off again.
	c.Netlist.Gates = c.Netlist.Gates[:c.Output]
	c.Netlist.Ports = c.Netlist.Ports[:len(c.Netlist.Ports)-1]
	job := &precise.Job{
		Netlist:  c.Netlist,
		Spec:     c.Spec,
		Labels:   labels.Compute(c.Netlist, c.Spec),
		Model:    q.Model,
		Memo:     &decide.Memo{},
		Group:    func(id netlist.ID) int { return int(id) },
		Progress: func(int, int) {},
		Accepts: func(id netlist.ID, _ verdict.Verdict) verdict.Acceptance {
			return map[netlist.ID]verdict.Acceptance{c.Wires["plain"]: plainIs}[id]
		},
	}
	result, err := tuples.Analyze(t.Context(), job, q)
	if err != nil {
		t.Fatal(err)
	}
	return result, c.Wires["pair"]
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
	result, _ := analyze(t, masking.Question{Model: masking.Stable, Order: 2}, verdict.Open)
	if got := failingTuples(result, 1); got != nil || result.Unfinished == nil || !result.Unfinished.Postponed {
		t.Errorf("got tuples at %v, and %+v unfinished", got, result.Unfinished)
	}
}

func TestThePairIsFoundBehindAnAcceptedLeak(t *testing.T) {
	result, pair := analyze(t, masking.Question{Model: masking.Stable, Order: 2}, verdict.Waived)
	if got := failingTuples(result, 1); !slices.Equal(got, []netlist.ID{pair}) {
		t.Errorf("the key fails at %v, want %d", got, pair)
	}
}

func TestKeepGoingFinishesTheSearch(t *testing.T) {
	result, pair := analyze(t, masking.Question{Model: masking.Stable, Order: 2, KeepGoing: true}, verdict.Open)
	if got := failingTuples(result, 1); !slices.Equal(got, []netlist.ID{pair}) {
		t.Errorf("the key fails at %v, want %d", got, pair)
	}
	if result.Unfinished != nil || result.Tuples.Decided != result.Tuples.Total {
		t.Errorf("got %+v, and %+v unfinished", result.Tuples, result.Unfinished)
	}
}

func TestARecordedLeakExplainsOnlyItsOwnSecret(t *testing.T) {
	result, pair := analyze(t, masking.Question{Model: masking.Stable, Order: 1, Notion: masking.NI}, verdict.Recorded)
	if got := failingTuples(result, 0); got != nil {
		t.Errorf("the tag fails at %v", got)
	}
	if got := failingTuples(result, 1); result.Verdict != verdict.Violated || !slices.Equal(got, []netlist.ID{pair}) {
		t.Errorf("got %v, and the key fails at %v, want %d", result.Verdict, got, pair)
	}
}
