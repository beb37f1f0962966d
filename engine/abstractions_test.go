package engine_test

import (
	"testing"

	"masklint/engine/decide"
	"masklint/engine/internal/runs/sequences"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/internal/testing/testkit"
)

// randomRemembering has a mask that is kept, and meets a share that it hid some loads before.
func randomRemembering(seed uint64) *steered {
	s := randomSteered(seed, 2, 4)
	kept := s.spec.Randoms[0].Input
	if s.random.IntN(2) == 0 {
		kept = s.enabled(kept)
	} else {
		s.spec.Randoms[0].When = s.pick(s.control)
	}
	hidden := s.add(netlist.Xor, s.pick([]netlist.ID{firstInput, s.pick(s.data)}), kept)
	hidden = s.enabled(s.delayed(s.delayed(hidden)))
	s.add(netlist.Xor, s.add(netlist.Xor, hidden, firstInput+1), s.pick([]netlist.ID{kept, s.pick(s.data)}))
	return s
}

// unproved returns the wires that some case of a cover does not prove.
func unproved(t *testing.T, cover *sequences.Cover, model masking.Model) map[netlist.ID]bool {
	t.Helper()
	open := map[netlist.ID]bool{}
	for _, c := range cover.Cases {
		request := decide.Request{Unroller: c.Unroll(), Model: model, Memo: &decide.Memo{}, ProofsOnly: true, Quick: true}
		for _, id := range c.Wires {
			request.Probes = append(request.Probes, at(int(id), c.Last()))
		}
		survey, err := decide.Examine(t.Context(), request)
		testkit.Must(t, err)
		for answer := range survey.Answers() {
			open[answer.Wire] = open[answer.Wire] || answer.Verdict != verdict.Secure
		}
	}
	return open
}

// checkAbstractions returns how many proofs they give.
func (s *steered) checkAbstractions(t *testing.T, model masking.Model) (proofs int) {
	t.Helper()
	l, q := labels.Compute(&s.Netlist, &s.spec), &sequences.Question{Order: 1}
	for id := range netlist.ID(len(s.Gates)) {
		if l.Flagged(id) {
			q.Wires = append(q.Wires, id)
		}
	}
	truth := s.allSequences(model)
	design := sequences.New(unroll.New(&s.Netlist, &s.spec, l, unroll.Steady), model)
	for cover, err := range design.Abstractions(t.Context(), q) {
		testkit.Must(t, err)
		if !cover.Complete {
			continue
		}
		open := unproved(t, cover, model)
		for _, id := range q.Wires {
			if open[id] {
				continue
			}
			proofs++
			if truth.late[id] && s.plainDepth(id)+int(model>>1) < enumeratedCycles {
				t.Fatalf("%v: wire %d leaks, but was proved\n%+v", model, id, s.circuit)
			}
		}
	}
	return proofs
}

// The engine finds short leaks before it tries these covers, so they are asked directly.
func TestCoversThatForgetAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	proofs := 0
	for seed := range *circuits / 8 {
		proofs += randomRemembering(seed).checkAbstractions(t, models[seed%4])
	}
	if proofs == 0 {
		t.Error("nothing was proved")
	}
}
