package engine_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// steered is a circuit whose public inputs, and a small state machine on them, steer its shares and masks.
type steered struct {
	*circuit
	random  *rand.Rand
	public  []netlist.ID
	control []netlist.ID
	data    []netlist.ID
	// unreset lets registers power up at any value.
	unreset bool
}

// randomSteered has registers that hold, stall, clear and accumulate.
func randomSteered(seed uint64, shares, gates int) *steered {
	s := &steered{circuit: newCircuit(), random: rand.New(rand.NewPCG(seed, 15))}
	s.unreset = s.random.IntN(4) == 0
	s.addSecret(shares, 1, 0)
	mask := s.add(netlist.Input)
	s.spec.Randoms = []masking.Random{{Input: mask}}
	s.data = append(slices.Concat(s.spec.Secrets[0].Shares...), mask)
	for range 1 + s.random.IntN(2) {
		s.public = append(s.public, s.add(netlist.Input))
	}
	s.addControl()
	for _, share := range s.spec.Secrets[0].Shares[:1+s.random.IntN(2)] {
		s.data = append(s.data, s.enabled(s.add(netlist.Xor, share[0], mask)))
	}
	for range 2 + s.random.IntN(gates) {
		id := s.addData()
		s.data = append(s.data, id, id)
	}
	return s
}

func (s *steered) pick(wires []netlist.ID) netlist.ID { return wires[s.random.IntN(len(wires))] }

// register adds one whose input is the gate that many after it.
func (s *steered) register(distance int) netlist.ID {
	id := s.add(netlist.Reg, netlist.ID(len(s.Gates)+distance))
	if !s.unreset || s.random.IntN(2) == 0 {
		s.Gates[id].Init = netlist.InitZero + netlist.Init(s.random.IntN(4)/3)
	}
	return id
}

func (s *steered) delayed(in netlist.ID) netlist.ID {
	id := s.register(0)
	s.Gates[id].In[0] = in
	return id
}

func (s *steered) enabled(in netlist.ID) netlist.ID {
	id := s.register(1)
	s.add(netlist.Mux, id, in, s.pick(s.control))
	return id
}

func (s *steered) addControl() {
	s.control = slices.Clone(s.public)
	for range s.random.IntN(4) {
		var id netlist.ID
		switch s.random.IntN(4) {
		case 0:
			id = s.delayed(s.pick(s.control))
		case 1:
			id = s.enabled(s.pick(s.control))
		case 2:
			id = s.register(1)
			s.add(s.pickOp(netlist.Xor, netlist.Or, netlist.Nand), id, s.pick(s.control))
		default:
			id = s.add(s.pickOp(netlist.And, netlist.AndNot, netlist.Nor), s.pick(s.control), s.pick(s.control))
		}
		s.control = append(s.control, id)
	}
}

func (s *steered) pickOp(ops ...netlist.Op) netlist.Op { return ops[s.random.IntN(len(ops))] }

func (s *steered) addData() netlist.ID {
	switch x, y := s.pick(s.data), s.pick(s.data); s.random.IntN(16) {
	case 0, 1, 2:
		return s.enabled(x)
	case 3:
		return s.delayed(x)
	case 4:
		return s.add(s.pickOp(netlist.And, netlist.Or, netlist.Xor), x, s.pick(s.control))
	case 5:
		return s.add(netlist.Mux, x, y, s.pick(s.control))
	case 6, 7:
		return s.add(netlist.And, x, y)
	case 8:
		id := s.register(2)
		s.add(netlist.Mux, s.pick([]netlist.ID{id, y}), s.add(s.pickOp(netlist.Xor, netlist.And), id, x), s.pick(s.control))
		return id
	case 9, 10:
		return s.add(netlist.Xor, x, s.spec.Randoms[0].Input)
	default:
		return s.add(netlist.Xor, x, y)
	}
}

// assume adds an assumption on the control. It looks at one cycle only, but the next may be bound to break it.
func (s *steered) assume() {
	op := s.pickOp(netlist.Nand, netlist.Or, netlist.OrNot, netlist.Xor)
	s.spec.Assumed = []netlist.ID{s.add(op, s.pick(s.control), s.pick(s.control))}
}

// tally counts the flagged wires that have a verdict, and those that have none.
type tally struct{ secure, leak, open int }

func (y *tally) count(wire verdict.Wire) {
	switch {
	case !wire.Flagged:
	case wire.Verdict == verdict.Secure:
		y.secure++
	case wire.Verdict == verdict.Leak:
		y.leak++
	default:
		y.open++
	}
}

func (y *tally) check(t *testing.T) {
	t.Helper()
	t.Logf("%+v", *y)
	if y.secure == 0 || y.leak == 0 || 100*y.open >= y.secure+y.leak+y.open {
		t.Errorf("%+v: want both verdicts, and under 1%% open", *y)
	}
}

// checkSingles compares each wire's verdict with all sequences of some cycles.
func (s *steered) checkSingles(t *testing.T, e *engine.Engine, model masking.Model, counts *tally) {
	t.Helper()
	q := masking.Question{Model: model, Order: 1, Samples: masking.NoTest}
	labelsOnly := masking.Question{Order: 1, Structural: true}
	_, err := e.Analyze(t.Context(), engine.Task{Netlist: &s.Netlist, Spec: &s.spec, Question: labelsOnly})
	var unmet *masking.UnmetError
	if errors.As(err, &unmet) == s.meetable() {
		t.Fatalf("the error is %v\n%+v", err, s.circuit)
	}
	if err != nil {
		return
	}
	truth, result := s.allSequences(model), analyze(t, e, s.circuit, q)
	for id, wire := range result.Wires {
		counts.count(wire)
		if wire.Verdict == verdict.Secure && truth.late[id] && s.counts(netlist.ID(id)) {
			t.Fatalf("%v: wire %d leaks, but was proved by %v\n%+v", model, id, wire.Stage, s.circuit)
		}
	}
	for _, o := range result.Origins {
		if o.Verdict == verdict.Leak {
			s.checkWitness(t, o, truth)
		}
	}
}

// counts reports whether the last cycle that is enumerated is one of a wire's steady state.
func (s *steered) counts(id netlist.ID) bool {
	return s.spec.Cycles > 0 || s.plainDepth(id) <= enumeratedCycles-3
}

// plainDepth is the most registers on a path, up to and with the first that closes a loop. A mask
// that waits is as a register.
func (s *steered) plainDepth(id netlist.ID) (depth int) {
	if mask := s.spec.Randoms[0]; id == mask.Input && mask.Waits() {
		return s.plainDepth(mask.When) + 1
	}
	for i := 0; i < s.Gates[id].Op.Arity() && !s.ClosesLoop(id); i++ {
		depth = max(depth, s.plainDepth(s.Gates[id].In[i]))
	}
	if s.Gates[id].Op == netlist.Reg {
		depth++
	}
	return depth
}

// checkWitness requires that the witness's own sequence shows the leak, and that no shorter one does.
func (s *steered) checkWitness(t *testing.T, o verdict.Origin, truth sequenceTruth) {
	t.Helper()
	w := o.Witness
	if !isShortRun(w) {
		return
	}
	if !s.shows(w) {
		t.Fatalf("the witness at wire %d shows no leak, or breaks the assumption\n%+v", o.Wire, s.circuit)
	}
	// A finding passes over a shorter sequence for one that shows the leak under a weaker model.
	first, cycles := truth.first[o.Wire], len(w.Runs[0].Inputs)
	isSteady := s.spec.Cycles == 0 && first >= s.plainDepth(o.Wire)
	if truth.model == masking.Stable && isSteady && cycles > first+1 {
		t.Errorf("wire %d leaks in cycle %d, but its witness has %d\n%+v", o.Wire, first, cycles, s.circuit)
	}
}

func isShortRun(w *verdict.Witness) bool {
	return w.FromReset && len(w.Runs[0].Inputs) <= longestWitness
}

func TestEverySequenceOfControlAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	e, counts := engine.New(smt.Solvers{}), &tally{}
	for seed := range *circuits {
		s := randomSteered(seed, 2, 8)
		if seed%3 == 0 {
			s.assume()
		}
		if seed%7 == 0 && models[seed%4]&masking.Glitch == 0 {
			s.spec.Cycles = enumeratedCycles
		}
		if seed%5 == 0 {
			s.spec.Randoms[0].When = s.pick(s.control)
		}
		s.checkSingles(t, e, models[seed%4], counts)
	}
	counts.check(t)
}

func TestPairsUnderEverySequenceAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 8 {
		s, model := randomSteered(seed, 3, 4), models[seed%4]
		s.spec.Randoms[0].When = s.pick([]netlist.ID{netlist.Zero, netlist.Zero, s.pick(s.control)})
		result := analyze(t, e, s.circuit, masking.Question{Model: model, Order: 2, Samples: masking.NoTest})
		seen[result.Verdict]++
		if result.Verdict == verdict.Secure && s.somePairLeaks(model) {
			t.Fatalf("seed %d, %v: a pair leaks\n%+v", seed, model, s.circuit)
		}
		for _, o := range result.Origins {
			if o.Verdict == verdict.Leak && isShortRun(o.Witness) && !s.shows(o.Witness) {
				t.Fatalf("seed %d, %v: the witness shows no leak\n%+v", seed, model, s.circuit)
			}
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestNonInterferenceUnderEverySequenceAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 4 {
		s, model := randomSteered(seed, 2, 4), models[seed%4]
		result := analyze(t, e, s.circuit, masking.Question{Model: model, Notion: masking.NI})
		seen[result.Verdict]++
		if result.Verdict == verdict.Secure && s.needsBothShares(model) {
			t.Fatalf("seed %d, %v: a probe needs both shares\n%+v", seed, model, s.circuit)
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Violated)
}
