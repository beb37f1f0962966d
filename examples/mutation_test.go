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

// mutation makes the gates from one on read another wire in the place of one.
type mutation struct {
	kind              string
	first, last       netlist.ID
	wire, replacement netlist.ID
}

func mutations(c oracle.Circuit) (byKind [3][]mutation) {
	fanout, end := c.Fanout(), netlist.ID(len(c.Gates)-1)
	for id, g := range c.Gates {
		if g.Op == netlist.Reg && len(fanout.Of(netlist.ID(id))) > 0 {
			byKind[0] = append(byKind[0], mutation{"drop a register", 0, end, netlist.ID(id), g.In[0]})
		}
	}
	for _, mask := range c.Randoms {
		for _, other := range c.Randoms {
			if other.Input != mask.Input {
				byKind[1] = append(byKind[1], mutation{"reuse a mask", 0, end, mask.Input, other.Input})
			}
		}
	}
	for _, s := range c.Secrets {
		for index, share := range s.Shares {
			for bit, wire := range share {
				for _, reader := range fanout.Of(wire) {
					byKind[2] = append(byKind[2], mutation{"swap a share", reader, reader, wire, s.Shares[(index+1)%len(s.Shares)][bit]})
				}
			}
		}
	}
	return byKind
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

// checkMutants judges up to that many mutants of each kind, wire by wire, and counts them by outcome.
func checkMutants(t *testing.T, dir, name string, each int, tally map[string]int) {
	const enumerable = 16
	b := testkit.Design(t, testkit.Workspace(t), dir, name).Binding
	sound, e, random := oracle.Circuit{Netlist: b.Flat.Netlist, Spec: b.Spec}, engine.New(smt.Solvers{}), rand.New(rand.NewPCG(1, 2))
	analyze := func(c oracle.Circuit, model masking.Model) *verdict.Result {
		result, err := e.Analyze(t.Context(), engine.Task{Netlist: c.Netlist, Spec: c.Spec, Question: masking.Question{Model: model, Order: 1}})
		testkit.Must(t, err)
		return result
	}
	if got := analyze(sound, masking.Glitch).Verdict; got != verdict.Secure {
		t.Fatalf("%s is %v before any mutation", name, got)
	}
	for _, all := range mutations(sound) {
		random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		for _, m := range all[:min(len(all), each)] {
			mutant, method := m.apply(sound), "enumerated"
			var leaks []bool
			var result *verdict.Result
			if mutant.Bits() > enumerable {
				method, leaks = "sampled", mutant.Sample(random)
			}
			for _, model := range []masking.Model{masking.Stable, masking.Glitch} {
				if result = analyze(mutant, model); method == "enumerated" {
					leaks = mutant.Enumerate(model)
				}
				for id, wire := range result.Wires {
					if leaks[id] && wire.Verdict == verdict.Secure || method == "enumerated" && wire.Verdict != map[bool]verdict.Verdict{true: verdict.Leak}[leaks[id]] {
						t.Fatalf("%s, %+v, %v: wire %d is %v, but when %s, leaks is %t", name, m, model, id, wire.Verdict, method, leaks[id])
					}
				}
			}
			tally["all"]++
			tally[fmt.Sprint(method, " ", result.Verdict)]++
			if slices.Contains(leaks, true) {
				tally[method+" and seen to leak"]++
			}
		}
	}
}

func TestMutantsOfSoundGadgets(t *testing.T) {
	t.Parallel()
	tally := map[string]int{}
	for _, name := range []string{"dom_and", "dom_and3", "hpc2_and", "and_of_three", "chi", "remask", "adder"} {
		checkMutants(t, testkit.Path("testdata", "sound"), name, 30, tally)
	}
	if t.Log(tally); tally["all"] < 200 || tally["enumerated secure"] == 0 || tally["enumerated leak"] == 0 || tally["sampled and seen to leak"] == 0 {
		t.Error("too few mutants of some kind")
	}
}

func TestMutantsOfPublicDesigns(t *testing.T) {
	testkit.Corpus(t, "SILVER")
	tally := map[string]int{}
	checkMutants(t, testkit.Path("examples", "silver"), "aes_dom", 40, tally)
	checkMutants(t, testkit.Path("examples", "silver"), "aes_cms", 40, tally)
	if t.Log(tally); tally["sampled leak"] == 0 {
		t.Error("no mutant leaks")
	}
}
