package examples_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/oracle"
	"masklint/internal/testing/testkit"
)

// mutation makes the gates from first to last read a replacement in the place of a wire.
type mutation struct {
	kind              string
	first, last       netlist.ID
	wire, replacement netlist.ID
}

func everywhere(c oracle.Circuit, kind string, wire, replacement netlist.ID) mutation {
	return mutation{kind: kind, last: netlist.ID(len(c.Gates) - 1), wire: wire, replacement: replacement}
}

func droppedRegisters(c oracle.Circuit) (all []mutation) {
	fanout := c.Fanout()
	for id, gate := range c.Gates {
		if gate.Op == netlist.Reg && len(fanout.Of(netlist.ID(id))) > 0 {
			all = append(all, everywhere(c, "drop a register", netlist.ID(id), gate.In[0]))
		}
	}
	return all
}

func reusedMasks(c oracle.Circuit) (all []mutation) {
	for _, mask := range c.Randoms {
		for _, other := range c.Randoms {
			if other.Input != mask.Input {
				all = append(all, everywhere(c, "reuse a mask", mask.Input, other.Input))
			}
		}
	}
	return all
}

// swappedShares each give one reader of a share the next share instead.
func swappedShares(c oracle.Circuit) (all []mutation) {
	fanout := c.Fanout()
	for _, secret := range c.Secrets {
		for index, share := range secret.Shares {
			next := secret.Shares[(index+1)%len(secret.Shares)]
			for bit, wire := range share {
				for _, reader := range fanout.Of(wire) {
					all = append(all, mutation{
						kind:        "swap a share",
						first:       reader,
						last:        reader,
						wire:        wire,
						replacement: next[bit],
					})
				}
			}
		}
	}
	return all
}

func (m mutation) apply(c oracle.Circuit) oracle.Circuit {
	gates := slices.Clone(c.Gates)
	for id := m.first; id <= m.last; id++ {
		for i, in := range gates[id].Inputs() {
			if in == m.wire {
				gates[id].In[i] = m.replacement
			}
		}
	}
	return oracle.Circuit{Netlist: &netlist.Netlist{Gates: gates}, Spec: c.Spec}
}

// trial compares the engine with the oracle on mutants of one design.
type trial struct {
	t      *testing.T
	name   string
	sound  oracle.Circuit
	engine *engine.Engine
	random *rand.Rand
	// tally counts the mutants by outcome.
	tally map[string]int
}

// checkMutants judges up to that many mutants of each kind, wire by wire, and counts them by outcome.
func checkMutants(t *testing.T, dir, name string, each int, tally map[string]int) {
	binding := testkit.Design(t, testkit.Workspace(t), dir, name).Binding
	sound := oracle.Circuit{Netlist: binding.Flat.Netlist, Spec: binding.Spec}
	tr := &trial{
		t:      t,
		name:   name,
		sound:  sound,
		engine: engine.New(smt.Solvers{}),
		random: rand.New(rand.NewPCG(1, 2)),
		tally:  tally,
	}
	if got := tr.analyze(sound, masking.Glitch).Verdict; got != verdict.Secure {
		t.Fatalf("%s is %v before any mutation", name, got)
	}
	for _, all := range [][]mutation{droppedRegisters(sound), reusedMasks(sound), swappedShares(sound)} {
		tr.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		for _, m := range all[:min(len(all), each)] {
			tr.judge(m)
		}
	}
}

func (tr *trial) analyze(c oracle.Circuit, model masking.Model) *verdict.Result {
	task := engine.Task{Netlist: c.Netlist, Spec: c.Spec, Question: masking.Question{Model: model, Order: 1}}
	result, err := tr.engine.Analyze(tr.t.Context(), task)
	testkit.Must(tr.t, err)
	return result
}

// How the oracle finds the wires that leak. Sampling may miss some.
const (
	enumerated = "enumerated"
	sampled    = "sampled"
)

// judge checks one mutant in both models, and counts its outcome with glitches.
func (tr *trial) judge(m mutation) {
	const mostEnumeratedBits = 16
	mutant := m.apply(tr.sound)
	method := enumerated
	var leaks []bool
	if mutant.Bits() > mostEnumeratedBits {
		method = sampled
		leaks = mutant.Sample(tr.random)
	}
	var result *verdict.Result
	for _, model := range []masking.Model{masking.Stable, masking.Glitch} {
		if method == enumerated {
			leaks = mutant.Enumerate(model)
		}
		result = tr.analyze(mutant, model)
		for id, wire := range result.Wires {
			if !agrees(wire.Verdict, leaks[id], method) {
				tr.t.Fatalf("%s, %+v, %v: wire %d is %v, but when %s, leaks is %t",
					tr.name, m, model, id, wire.Verdict, method, leaks[id])
			}
		}
	}
	tr.tally["all"]++
	tr.tally[fmt.Sprint(method, " ", result.Verdict)]++
	if slices.Contains(leaks, true) {
		tr.tally[method+" and seen to leak"]++
	}
}

// agrees asks for the exact verdict after enumeration, and after sampling only that no leak is called secure.
func agrees(got verdict.Verdict, leaks bool, method string) bool {
	switch {
	case method == sampled:
		return !leaks || got != verdict.Secure
	case leaks:
		return got == verdict.Leak
	}
	return got == verdict.Secure
}

func TestMutantsOfSoundGadgets(t *testing.T) {
	t.Parallel()
	const ofEachKind, fewestInAll = 30, 200
	tally := map[string]int{}
	for _, name := range []string{"dom_and", "dom_and3", "hpc2_and", "and_of_three", "chi", "remask", "adder"} {
		checkMutants(t, testkit.Path("testdata", "sound"), name, ofEachKind, tally)
	}
	t.Log(tally)
	if tally["all"] < fewestInAll {
		t.Error("too few mutants")
	}
	for _, outcome := range []string{"enumerated secure", "enumerated leak", "sampled and seen to leak"} {
		if tally[outcome] == 0 {
			t.Errorf("no mutant is %s", outcome)
		}
	}
}

func TestMutantsOfPublicDesigns(t *testing.T) {
	const ofEachKind = 40
	testkit.Corpus(t, "SILVER")
	tally := map[string]int{}
	checkMutants(t, testkit.Path("examples", "silver"), "aes_dom", ofEachKind, tally)
	checkMutants(t, testkit.Path("examples", "silver"), "aes_cms", ofEachKind, tally)
	t.Log(tally)
	if tally["sampled leak"] == 0 {
		t.Error("no mutant leaks")
	}
}
