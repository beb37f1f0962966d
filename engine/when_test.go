package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

// waiting is a circuit whose one mask waits for a wire that follows its one public input.
type waiting struct {
	*circuit
	mask, public, when netlist.ID
}

// waitingCycles is the length of its runs, in the last of which every pipeline is full.
const waitingCycles = 5

func newWaiting(r *rand.Rand, shares int, feedback bool) *waiting {
	w := &waiting{circuit: newCircuit()}
	w.addSecret(shares, 1, 0)
	w.mask = w.add(netlist.Input)
	w.public = w.add(netlist.Input)
	late := w.add(netlist.Reg, w.public)
	w.Gates[late].Init = netlist.InitZero
	choices := []netlist.ID{w.public, late, w.add(netlist.Or, w.public, late), w.add(netlist.AndNot, w.public, late)}
	if feedback {
		toggle := w.add(netlist.Reg, netlist.ID(len(w.Gates)+1))
		w.Gates[toggle].Init = netlist.InitZero
		choices = append(choices, toggle, w.add(netlist.Not, toggle))
	}
	w.when = choices[r.IntN(len(choices))]
	w.spec.Randoms = []masking.Random{{Input: w.mask, When: w.when}}
	return w
}

func randomWaiting(seed uint64, shares int, feedback bool) *waiting {
	r := rand.New(rand.NewPCG(seed, 7))
	w := newWaiting(r, shares, feedback)
	first, randoms := len(w.Gates), w.spec.Randoms
	// A share under the mask of an earlier cycle makes it matter whether that is drawn anew.
	padded := w.add(netlist.Xor, firstInput, w.mask)
	w.spec.Randoms = slices.Repeat(randoms, 2)
	w.addRandomGates(r, 5+r.IntN(8))
	w.spec.Randoms = randoms
	stored := w.add(netlist.Reg, padded)
	w.Gates[stored].Init = netlist.InitZero
	w.add(netlist.Xor, stored, w.add(netlist.Xor, firstInput+1, w.mask))
	if feedback {
		w.closeLoops(r, first)
	}
	return w
}

// runs simulates every run from all-zero registers. It reads the wire from a run without the mask,
// which does not reach it.
func (w *waiting) runs() (byPublic allRuns) {
	for public := range uint64(1) << waitingCycles {
		simulate := func(shares uint64, mask []uint64) history {
			return w.record(waitingCycles, func(id netlist.ID, cycle int) uint64 {
				return (shares | mask[cycle]<<w.mask | public>>cycle&1<<w.public) >> id
			})
		}
		masks := w.masksUnder(simulate(0, make([]uint64, waitingCycles)))
		var bySecret [][]history
		for _, ways := range w.sharings() {
			var byMask []history
			for _, shares := range ways {
				for _, mask := range masks {
					byMask = append(byMask, simulate(shares, mask))
				}
			}
			bySecret = append(bySecret, byMask)
		}
		byPublic = append(byPublic, bySecret)
	}
	return byPublic
}

// masksUnder lists the values that the mask may take, cycle by cycle, in a run of the public wires.
func (w *waiting) masksUnder(public history) [][]uint64 {
	masks := [][]uint64{{0}, {1}}
	for cycle := range waitingCycles - 1 {
		var longer [][]uint64
		for _, mask := range masks {
			longer = append(longer, append(slices.Clip(mask), mask[cycle]))
			if public[cycle]>>w.when&1 == 1 {
				longer = append(longer, append(slices.Clip(mask), 1-mask[cycle]))
			}
		}
		masks = longer
	}
	return masks
}

// checkWitnesses fails if a run from reset changes the mask without leave.
func (w *waiting) checkWitnesses(t *testing.T, result *verdict.Result) {
	t.Helper()
	for _, o := range result.Origins {
		for side := 0; o.Witness != nil && side < len(o.Witness.Runs); side++ {
			source := func(id netlist.ID, cycle int) bool { return o.Witness.Source(&w.Netlist, side, id, cycle) }
			value := w.ReplayForced(o.Witness.Forced(&w.Netlist), source)
			for cycle := 1; cycle < len(o.Witness.Runs[side].Inputs); cycle++ {
				if value(w.mask, cycle) != value(w.mask, cycle-1) && !value(w.when, cycle-1) {
					t.Fatalf("a witness draws the mask in cycle %d of %+v", cycle, w.circuit)
				}
			}
		}
	}
}

func TestWaitingMasksAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 8 {
		w := randomWaiting(seed, 2, false)
		runs := w.runs()
		for _, model := range models {
			for id, wire := range analyze(t, e, w.circuit, masking.Question{Model: model}).Wires {
				if !wire.Flagged {
					continue
				}
				seen[wire.Verdict]++
				if want := verdictFor(w.leaks(runs, model, at(id, waitingCycles-1))); wire.Verdict != want {
					t.Fatalf("seed %d, %v, wire %d: got %v, want %v\n%+v", seed, model, id, wire.Verdict, want, w.circuit)
				}
			}
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestWaitingMasksBesideFeedback(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 8 {
		w := randomWaiting(seed, 2, true)
		runs := w.runs()
		for id, wire := range analyze(t, e, w.circuit, masking.Question{}).Wires {
			full := w.depth(netlist.ID(id), 0) < waitingCycles
			if provedByStage(wire) && full && w.leaks(runs, masking.Stable, at(id, waitingCycles-1)) {
				t.Fatalf("seed %d: wire %d leaks, but was proved by %v\n%+v", seed, id, wire.Stage, w.circuit)
			}
		}
		w.spec.Cycles = waitingCycles - 1
		for _, model := range []masking.Model{masking.Stable, masking.Transition} {
			result := analyze(t, e, w.circuit, masking.Question{Model: model})
			if err := w.checkCycles(runs, model, result); err != nil {
				t.Fatalf("seed %d, %v: %v\n%+v", seed, model, err, w.circuit)
			}
			w.checkWitnesses(t, result)
			seen[result.Verdict]++
		}
	}
	wantAll(t, seen, verdict.Leak)
}

// enabledWaiting has a pipeline whose registers wait for one enable, which may be the mask's wire.
func enabledWaiting(seed uint64) *waiting {
	r := rand.New(rand.NewPCG(seed, 8))
	w := newWaiting(r, 2, false)
	enable := []netlist.ID{w.when, w.public}[r.IntN(2)]
	data := []netlist.ID{firstInput, firstInput + 1, w.mask, w.mask}
	for range 3 {
		sum := w.add(netlist.Xor, data[r.IntN(len(data))], data[r.IntN(len(data))])
		stored := w.add(netlist.Reg, netlist.ID(len(w.Gates)+1))
		w.Gates[stored].Init = netlist.InitZero
		w.add(netlist.Mux, stored, sum, enable)
		data = append(data, stored, stored, w.add(netlist.Xor, stored, data[r.IntN(len(data))]))
	}
	return w
}

func TestWaitingMasksInPipelinesWithAnEnable(t *testing.T) {
	t.Parallel()
	e, proved := engine.New(smt.Solvers{}), 0
	for seed := range *circuits / 8 {
		w := enabledWaiting(seed)
		runs := w.runs()
		for id, wire := range analyze(t, e, w.circuit, masking.Question{}).Wires {
			if !provedByStage(wire) {
				continue
			}
			proved++
			if w.leaks(runs, masking.Stable, at(id, waitingCycles-1)) {
				t.Fatalf("seed %d: wire %d leaks, but was proved by %v\n%+v", seed, id, wire.Stage, w.circuit)
			}
		}
	}
	if proved == 0 {
		t.Error("nothing was proved")
	}
}

func TestPairsUnderAWaitingMaskAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 16 {
		w := randomWaiting(seed, 3, false)
		w.spec.Cycles = 2
		// Without its last gates, which join two of the three shares, it may be secure.
		w.Gates = w.Gates[:len(w.Gates)-2]
		got := analyze(t, e, w.circuit, masking.Question{Order: 2}).Verdict
		seen[got]++
		probes := w.probesIn(0, 1)
		if want := verdictFor(w.pairLeaks(w.runs(), masking.Stable, probes, probes)); got != want {
			t.Fatalf("seed %d: got %v, want %v\n%+v", seed, got, want, w.circuit)
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}
