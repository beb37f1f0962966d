package engine_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

var circuits = flag.Uint64("circuits", 400, "how many seeded random circuits each property test tries")

var models = []masking.Model{masking.Stable, masking.Glitch, masking.Transition, masking.GlitchTransition}

func analyze(t *testing.T, e *engine.Engine, c *circuit, q masking.Question) *verdict.Result {
	t.Helper()
	q.Order = max(q.Order, 1)
	result, err := e.Analyze(t.Context(), engine.Task{Netlist: &c.Netlist, Spec: &c.spec, Question: q})
	if err != nil {
		t.Fatalf("%v in %+v", err, c)
	}
	// Every open wire lies at or downstream of an origin, and each leak or violation has a witness.
	covered := make([]bool, len(c.Gates))
	for _, o := range result.Origins {
		if covered[o.Wire] = true; o.Verdict >= verdict.Violated && o.Witness == nil {
			t.Fatalf("no witness at wire %d of %+v", o.Wire, c)
		}
	}
	for range c.Gates {
		for id := range c.Gates {
			covered[id] = covered[id] || slices.ContainsFunc(c.Gates[id].Inputs(), func(in netlist.ID) bool { return covered[in] })
		}
	}
	for id, wire := range result.Wires {
		if wire.Verdict != verdict.Secure && !covered[id] && q.Order == 1 {
			t.Fatalf("wire %d is %v, but no origin leads to it in %+v", id, wire.Verdict, c)
		}
	}
	return result
}

func TestEveryWireAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	e, stages := engine.New(smt.Solvers{}), map[verdict.Stage]int{}
	for seed := range *circuits {
		c := randomCircuit(seed, false)
		runs := c.runs(4)
		for _, model := range models {
			for id, wire := range analyze(t, e, c, masking.Question{Model: model}).Wires {
				want := verdict.Secure
				if c.leaks(runs, model, at(id, 3)) {
					want = verdict.Leak
				}
				if stages[wire.Stage]++; wire.Verdict != want {
					t.Fatalf("seed %d, %v, wire %d: got %v by %v, want %v\n%+v", seed, model, id, wire.Verdict, wire.Stage, want, c)
				}
			}
		}
	}
	for _, stage := range []verdict.Stage{verdict.ByFreshMask, verdict.ByBooleanSADC, verdict.ByArithmeticSADC, verdict.ByExact} {
		if stages[stage] == 0 {
			t.Errorf("no circuit exercised the stage %v", stage)
		}
	}
}

func TestFeedbackIsNeverCalledSecureWrongly(t *testing.T) {
	t.Parallel()
	const cycles = 5
	e, proved := engine.New(smt.Solvers{}), 0
	for seed := range *circuits / 2 {
		c := randomCircuit(seed, true)
		runs := c.runs(cycles)
		for _, model := range models {
			for id, wire := range analyze(t, e, c, masking.Question{Model: model}).Wires {
				// A verdict is about full pipelines, in both cycles of a transition.
				if wire.Flagged && wire.Verdict == verdict.Secure && c.depth(netlist.ID(id), 0) <= cycles-2 {
					if proved++; c.leaks(runs, model, at(id, cycles-1)) {
						t.Fatalf("seed %d, %v: wire %d leaks, but was proved by %v\n%+v", seed, model, id, wire.Stage, c)
					}
				}
			}
		}
	}
	if proved == 0 {
		t.Error("nothing was proved")
	}
}

func TestPaperProfileIsSoundWithinOneCycle(t *testing.T) {
	t.Parallel()
	e, stages := engine.New(smt.Solvers{}), map[verdict.Stage]int{}
	for seed := range *circuits {
		c := randomCircuit(seed, false)
		runs := c.runs(1)
		for id, wire := range analyze(t, e, c, masking.Question{Paper: true}).Wires {
			leaks := c.leaks(runs, masking.Stable, at(id, 0))
			if stages[wire.Stage]++; wire.Verdict == verdict.Unknown || wire.Verdict == verdict.Secure && leaks || wire.Verdict == verdict.Leak && !leaks {
				t.Fatalf("seed %d, wire %d: got %v by %v, but leaks is %t\n%+v", seed, id, wire.Verdict, wire.Stage, leaks, c)
			}
		}
	}
	for _, stage := range []verdict.Stage{verdict.ByD0D1, verdict.ByFreshMask, verdict.ByBooleanSADC, verdict.ByArithmeticSADC} {
		if stages[stage] == 0 {
			t.Errorf("no circuit exercised the stage %v", stage)
		}
	}
}

// Glitches are left out here: in a run from reset, control that is known shuts some of them out.
func TestCyclesFromResetAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e, complete := engine.New(smt.Solvers{}), 0
	for seed := range *circuits / 4 {
		c := randomCircuit(seed, true)
		c.spec.Cycles = 4
		runs := c.runs(5)
		for _, model := range []masking.Model{masking.Stable, masking.Transition} {
			result := analyze(t, e, c, masking.Question{Model: model})
			for id, wire := range result.Wires {
				leaks := slices.ContainsFunc([]int{0, 1, 2, 3}, func(cycle int) bool { return c.leaks(runs, model, at(id, cycle)) })
				if wire.Verdict != verdict.Secure && wire.Verdict != verdict.Leak || leaks != (wire.Verdict == verdict.Leak) {
					t.Fatalf("seed %d, %v, wire %d: got %v, but leaks is %t\n%+v", seed, model, id, wire.Verdict, leaks, c)
				}
				if result.BoundedCycles == 0 && !leaks {
					if complete++; c.leaks(runs, model, at(id, 4)) {
						t.Fatalf("seed %d, %v: wire %d leaks after the state was seen to repeat\n%+v", seed, model, id, c)
					}
				}
			}
		}
	}
	if complete == 0 {
		t.Error("no state was seen to repeat")
	}
}

func TestSteadyControlShutsOutOnlyWhatItShould(t *testing.T) {
	t.Parallel()
	const cycle = 2
	e, blocked := engine.New(smt.Solvers{}), 0
	for seed := range *circuits {
		c := randomCircuit(seed, true)
		c.spec.Cycles = cycle + 1
		runs := c.runs(cycle + 1)
		var changing uint64
		high := runs[0][0][0][cycle]
		for _, trace := range slices.Concat(slices.Concat(runs...)...) {
			changing |= (trace[cycle] ^ high) | (trace[cycle-1] ^ high)
		}
		for id, wire := range analyze(t, e, c, masking.Question{Model: masking.Glitch}).Wires {
			if c.steady, c.high = 0, high; wire.Flagged && wire.Verdict == verdict.Secure && c.leaks(runs, masking.Glitch, at(id, cycle)) {
				blocked++
				if c.steady = ^changing; c.leaks(runs, masking.Glitch, at(id, cycle)) {
					t.Fatalf("seed %d: wire %d leaks past the steady control\n%+v", seed, id, c)
				}
			}
		}
	}
	if blocked == 0 {
		t.Error("no proof needed steady control")
	}
}

func TestSecondOrderAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	e, verdicts := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits {
		c := randomCircuit(seed, seed%2 == 0)
		if shares := c.spec.Secrets[0].Shares; len(shares) < 3 || len(shares[0]) > 1 {
			continue
		}
		c.spec.Cycles = 3
		runs, leaks := c.runs(3), false
		for i := range 3 * len(c.Gates) {
			for j := 0; j < i && !leaks; j++ {
				leaks = c.leaks(runs, masking.Stable, at(i/3, i%3), at(j/3, j%3))
			}
		}
		got := analyze(t, e, c, masking.Question{Order: 2}).Verdict
		if verdicts[got]++; got != map[bool]verdict.Verdict{true: verdict.Leak}[leaks] {
			t.Fatalf("seed %d: got %v, but leaks is %t\n%+v", seed, got, leaks, c)
		}
	}
	if verdicts[verdict.Secure] == 0 || verdicts[verdict.Leak] == 0 {
		t.Errorf("only %v", verdicts)
	}
}

// In the steady state, tuples that are later copies of others are passed over.
func TestSecondOrderInTheSteadyStateAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	e, verdicts := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range 2 * *circuits {
		c := randomCircuit(seed, false)
		if shares := c.spec.Secrets[0].Shares; len(shares) < 3 || c.InputEnd() > c.spec.Randoms[1].Input+1 {
			continue
		}
		runs := c.runs(5)
		for _, model := range []masking.Model{masking.Stable, masking.Glitch} {
			leaks := false
			for i := 0; i < 3*len(c.Gates) && !leaks; i++ {
				for j := 0; j < len(c.Gates) && !leaks; j++ {
					leaks = c.leaks(runs, model, at(i/3, 2+i%3), at(j, 2))
				}
			}
			result := analyze(t, e, c, masking.Question{Order: 2, Model: model})
			if verdicts[result.Verdict]++; result.Verdict != map[bool]verdict.Verdict{true: verdict.Leak}[leaks] || !leaks && result.Tuples.Decided != result.Tuples.Total {
				t.Fatalf("seed %d, %v: got %v on %v tuples, but leaks is %t\n%+v", seed, model, result.Verdict, result.Tuples, leaks, c)
			}
		}
	}
	if verdicts[verdict.Secure] == 0 || verdicts[verdict.Leak] == 0 {
		t.Errorf("only %v", verdicts)
	}
}

// withEnables makes the registers wait for a public input; now and then one waits for its inverse, or not at all.
func withEnables(seed uint64) *circuit {
	plain, r := randomCircuit(seed, false), rand.New(rand.NewPCG(seed, 2))
	c, enable := &circuit{spec: plain.spec}, plain.InputEnd()-1
	if enable == plain.spec.Randoms[1].Input {
		return nil
	}
	var renamed []netlist.ID
	for _, g := range plain.Gates {
		if g.Op > netlist.Input {
			g.In = [3]netlist.ID{renamed[g.In[0]], renamed[g.In[1]], renamed[g.In[2]]}
		}
		id := netlist.ID(len(c.Gates))
		c.Gates, renamed = append(c.Gates, g), append(renamed, id)
		if choice := r.IntN(8); g.Op == netlist.Reg && choice > 1 {
			c.Gates[id].In[0] = netlist.ID(len(c.Gates))
			c.add(netlist.Mux, id, g.In[0], enable)
		} else if g.Op == netlist.Reg && choice == 1 {
			c.Gates[id].In[0] = netlist.ID(len(c.Gates))
			c.add(netlist.Mux, g.In[0], id, enable)
		}
	}
	return c
}

func TestPipelinesWithAnEnableAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	const cycles = 5
	e, proved := engine.New(smt.Solvers{}), 0
	for seed := range *circuits {
		c := withEnables(seed)
		if c == nil {
			continue
		}
		runs := c.runs(cycles)
		for _, model := range models {
			result := analyze(t, e, c, masking.Question{Model: model})
			for id, wire := range result.Wires {
				if wire.Flagged && wire.Verdict == verdict.Secure && c.leaks(runs, model, at(id, cycles-1)) {
					t.Fatalf("seed %d, %v: wire %d leaks, but was proved by %v\n%+v", seed, model, id, wire.Stage, c)
				}
				if wire.Flagged && wire.Verdict == verdict.Secure && c.ClosesLoop(netlist.ID(id)) {
					proved++
				}
			}
		}
	}
	if t.Log(proved, "registers proved"); proved == 0 {
		t.Fail()
	}
}
