package engine_test

import (
	"slices"
	"testing"

	"masklint/engine/internal/probeset"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

func (c *circuit) subject(start unroll.Start, model masking.Model) trial.Subject {
	return trial.Subject{
		Netlist: &c.Netlist,
		Spec:    &c.spec,
		Labels:  labels.Compute(&c.Netlist, &c.spec),
		Start:   start,
		Model:   model,
	}
}

// wiresFrom lists the wires from one on.
func (c *circuit) wiresFrom(first netlist.ID) (wires []netlist.ID) {
	for id := first; int(id) < len(c.Gates); id++ {
		wires = append(wires, id)
	}
	return wires
}

func wantWitnesses(t *testing.T, leaks []*trial.Leak) {
	t.Helper()
	witnesses, err := trial.Witnesses(t.Context(), leaks)
	if err != nil || slices.Contains(witnesses, nil) {
		t.Fatalf("got the witnesses %v, and the error %v", witnesses, err)
	}
}

// testGates puts every gate to the statistical test in one cycle, with no proof before it.
func (c *circuit) testGates(t *testing.T, subject trial.Subject, cycle int) (passed []netlist.ID, leaks []*trial.Leak) {
	t.Helper()
	probes := &probeset.Set{}
	probes.Put(cycle, c.wiresFrom(c.InputEnd()))
	outcome, err := trial.Run(t.Context(), trial.Request{
		Subject:  subject,
		Probes:   probes,
		Needless: func(netlist.ID) bool { return false },
		Samples:  1,
		Progress: func(int, int) {},
		Found:    func(found []*trial.Leak) { leaks = append(leaks, found...) },
	})
	if err != nil || len(outcome.Passed)+len(leaks) > len(c.Gates)-int(c.InputEnd()) {
		t.Fatalf("%d wires passed and %d leak, with the error %v, in %+v", len(outcome.Passed), len(leaks), err, c)
	}
	wantWitnesses(t, leaks)
	return outcome.Passed, leaks
}

func TestStatisticalTestAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	const cycle = 3
	found, missed := map[masking.Model]int{}, 0
	for seed := range *circuits / 2 {
		feedback := seed%2 == 1
		c, start := randomCircuit(seed, feedback), unroll.Steady
		if feedback {
			start = unroll.PowerUp
		}
		runs, model := c.runs(cycle+1), models[seed/2%4]
		passed, leaks := c.testGates(t, c.subject(start, model), cycle)
		for _, leak := range leaks {
			found[leak.Model]++
			if !c.leaks(runs, leak.Model, leak.Probes...) || leak.Model&^model != 0 {
				t.Fatalf("seed %d: %v does not leak under %v\n%+v", seed, leak.Probes, leak.Model, c)
			}
		}
		for _, id := range passed {
			if c.leaks(runs, model, at(int(id), cycle)) {
				missed++
			}
		}
	}
	wantAll(t, found, masking.Stable, masking.Glitch)
	// It tries a few secrets and public values, in a few runs.
	if total := found[masking.Stable] + found[masking.Glitch] + found[masking.GlitchTransition]; missed > total/20 {
		t.Errorf("%d leaks were missed, and %v found", missed, found)
	}
	t.Log(missed, "missed, and found by model:", found)
}

func TestStatisticalTestOfPairsAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	outcomes := map[verdict.Verdict]int{}
	for seed := range *circuits {
		c := randomCircuit(seed, true)
		if shares := c.spec.Secrets[0].Shares; len(shares) < 3 || len(shares[0]) > 1 {
			continue
		}
		model, runs, probes := models[seed%4], c.runs(3), c.probesIn(1, 2)
		outcome, leaks, err := trial.RunPairs(t.Context(), trial.PairRequest{
			Subject:  c.subject(unroll.PowerUp, model),
			Wires:    c.wiresFrom(firstInput),
			First:    1,
			Last:     2,
			Progress: func(int, int) {},
		})
		want := c.pairLeaks(runs, model, probes, probes)
		if err != nil || want != (leaks != nil) || want != (outcome.Passed == nil) {
			t.Fatalf("seed %d, %v: leaks is %t, but got %v, %v, %v\n%+v", seed, model, want, outcome, leaks, err, c)
		}
		for _, leak := range leaks {
			if len(leak.Probes) > 2 || !c.leaks(runs, leak.Model, leak.Probes...) {
				t.Fatalf("seed %d: %v is no leaking pair under %v\n%+v", seed, leak.Probes, leak.Model, c)
			}
		}
		wantWitnesses(t, leaks)
		outcomes[verdictFor(want)]++
	}
	wantAll(t, outcomes, verdict.Secure, verdict.Leak)
}
