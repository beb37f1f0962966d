package engine_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/internal/runs/control"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// randomLoader has registers that go on while it is in reset. Its reset is synchronous or asynchronous, r1 is
// held, r2 fresh, and p free.
func randomLoader(t *testing.T, seed uint64) (c *sketch.Circuit, text string) {
	r := rand.New(rand.NewPCG(seed, 23))
	pick := func(names []string) string { return names[r.IntN(len(names))] }
	isSynchronous := r.IntN(2) == 0
	text = "run = reg0(1); "
	if isSynchronous {
		text = "run = reg(!rst); "
	}
	text += pick([]string{"tick = reg(!tick); ", "tick = reg(1); ", "tick = reg(p); ", "tick = reg(tick | p); "})
	controls := []string{"run", "!run", "!run", "tick", "(tick & !run)", "(!tick & !run)", "(p & !run)", "(!p & !run)"}
	halves := [][]string{{"a0", "(a0 ^ r1)"}, {"a1", "r1", "r2"}}
	for i := range 2 + r.IntN(3) {
		name, half := fmt.Sprint("q", i), &halves[i%2]
		next := pick(*half)
		if r.IntN(3) == 0 {
			next = fmt.Sprintf("(%s ^ %s)", next, pick([]string{"r1", "r2", name}))
		}
		if r.IntN(3) > 0 {
			next = fmt.Sprintf("mux(%s, %s, %s)", pick(controls), name, next)
		}
		text += fmt.Sprintf("%s = reg(%s); ", name, next)
		*half = []string{name, name, pick(*half)}
	}
	text += fmt.Sprintf("y = (%s ^ %s) ^ (%s & run)", halves[0][0], pick(halves[1]), pick([]string{"0", "a1", "r1"}))
	c = sketch.New(t, text)
	for i := range c.Spec.Randoms {
		c.Spec.Randoms[i].Held = c.Spec.Randoms[i].Input == c.Wires["r1"]
	}
	for id := range c.Netlist.Gates {
		if g := &c.Netlist.Gates[id]; g.Op == netlist.Reg && !g.Async && r.IntN(2) == 0 {
			g.Init = netlist.InitZero
		}
	}
	return c, text
}

// resetRun is one length of reset, with one choice of the adversary.
type resetRun struct {
	*sketch.Circuit
	length, cycles int
	// powerUp has a bit for each register, and free one for each cycle.
	powerUp, free uint64
}

// laneBits has, for each bit of a lane's number, the lanes in which it is 1.
var laneBits = [...]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// source gives an input or a register at power-up, in the drawings whose numbers start with a word.
func (r *resetRun) source(id netlist.ID, elapsed int, secret, word uint64) uint64 {
	drawn := func(bit int) uint64 {
		if bit < len(laneBits) {
			return laneBits[bit]
		}
		return -(word >> (bit - len(laneBits)) & 1)
	}
	switch id {
	case r.Wires["a0"]:
		return drawn(0)
	case r.Wires["a1"]:
		return drawn(0) ^ -secret
	case r.Wires["r1"]:
		return drawn(1)
	case r.Wires["r2"]:
		return drawn(2 + elapsed)
	case r.Wires["p"]:
		return -(r.free >> elapsed & 1)
	case r.Wires["rst"]:
		return uint64(int64(elapsed-r.length) >> 63)
	}
	if init := r.Netlist.Gates[id].Init; init != netlist.InitUnknown {
		return -uint64(init - netlist.InitZero)
	}
	return -(r.powerUp >> id & 1)
}

// ones counts, by cycle and wire, the drawings in which a value is 1, and those in which it has just changed.
func (r *resetRun) ones(secret uint64) map[verdict.Probe][2]int {
	gates, all := r.Netlist.Gates, r.length+r.cycles
	counts := make([][2]int, all*len(gates))
	for word := range uint64(1) << max(2+all-len(laneBits), 0) {
		var before []uint64
		for elapsed := range all {
			now := make([]uint64, len(gates))
			now[netlist.One] = ^uint64(0)
			for id := netlist.One + 1; int(id) < len(gates); id++ {
				switch g := &gates[id]; {
				case g.Op == netlist.Input, g.Op == netlist.Reg && (elapsed == 0 || g.Async && elapsed <= r.length):
					now[id] = r.source(id, elapsed, secret, word)
				case g.Op == netlist.Reg:
					now[id] = before[g.In[0]]
				default:
					now[id] = g.Op.Eval(now[g.In[0]], now[g.In[1]], now[g.In[2]])
				}
				counts[elapsed*len(gates)+int(id)][0] += bits.OnesCount64(now[id])
				if before != nil {
					counts[elapsed*len(gates)+int(id)][1] += bits.OnesCount64(now[id] ^ before[id])
				}
			}
			before = now
		}
	}
	byProbe := map[verdict.Probe][2]int{}
	for i, count := range counts[r.length*len(gates):] {
		byProbe[at(i%len(gates), i/len(gates))] = count
	}
	return byProbe
}

// leaking returns the wires that leak from some cycle on.
func (r *resetRun) leaking(model masking.Model, from int) (wires []netlist.ID) {
	other := r.ones(1)
	for probe, count := range r.ones(0) {
		differs := count[0] != other[probe][0] || model == masking.Transition && count[1] != other[probe][1]
		if differs && probe.Cycle >= from {
			wires = append(wires, probe.Wire)
		}
	}
	return wires
}

// leakingAfterResets tries each length up to a limit, under a few choices of the adversary.
func leakingAfterResets(c *sketch.Circuit, model masking.Model, seed uint64) (wires []netlist.ID) {
	const longest, choices, steadyCycles = 5, 6, 7
	r, run, from := rand.New(rand.NewPCG(seed, 24)), &resetRun{Circuit: c, cycles: c.Spec.Cycles}, 0
	if run.cycles == 0 {
		run.cycles, from = steadyCycles, steadyCycles-1
	}
	for run.length = control.ResetCycles(c.Netlist, c.Spec, model); run.length <= longest; run.length++ {
		for range choices {
			run.powerUp, run.free = r.Uint64(), r.Uint64()
			wires = append(wires, run.leaking(model, from)...)
		}
	}
	return wires
}

func TestNoProofFailsAfterAnotherLengthOfReset(t *testing.T) {
	t.Parallel()
	e, proved, needed := engine.New(smt.Solvers{}), 0, 0
	for seed := range *circuits {
		c, text := randomLoader(t, seed)
		if len(c.Spec.Secrets) == 0 || len(c.Spec.Secrets[0].Shares) < 2 {
			continue
		}
		c.Spec.Cycles = int(seed % 2 * 3)
		q := masking.Question{Model: masking.Model(seed & 2), Order: 1, Samples: masking.NoTest}
		result, err := e.Analyze(t.Context(), engine.Task{Netlist: c.Netlist, Spec: c.Spec, Question: q})
		if err != nil {
			t.Fatal(err)
		}
		for _, id := range leakingAfterResets(c, q.Model, seed) {
			if result.Wires[id].Verdict == verdict.Secure {
				t.Fatalf("seed %d: wire %d leaks, but was proved in %s\n%+v", seed, id, text, c.Netlist.Gates)
			}
		}
		own := control.ResetCycles(c.Netlist, c.Spec, q.Model)
		hasOtherReset := func(o verdict.Origin) bool { return o.Witness != nil && o.Witness.ResetCycles != own }
		if slices.ContainsFunc(result.Origins, hasOtherReset) {
			needed++
		}
		if result.Verdict == verdict.Secure && result.UncheckedReset == nil {
			proved++
		}
	}
	t.Logf("%d proofs for all lengths, and %d leaks that need another", proved, needed)
	if proved == 0 || needed == 0 {
		t.Error("the circuits do not reach both")
	}
}
