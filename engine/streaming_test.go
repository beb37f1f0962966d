package engine_test

import (
	"math/rand/v2"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// randomStream is a circuit whose one secret streams. A modulus of 0 stands for one Boolean bit.
func randomStream(seed uint64, shares int, modulus int64, feedback bool) *circuit {
	r := rand.New(rand.NewPCG(seed, 9))
	c := newCircuit()
	width := 1
	if modulus > 0 {
		width = 2
	}
	c.addSecret(shares, width, modulus)
	c.spec.Secrets[0].Streaming = true
	c.spec.Randoms = []masking.Random{{Input: c.add(netlist.Input)}, {Input: c.add(netlist.Input), Held: true}}
	first := len(c.Gates)
	c.addRandomGates(r, 8+r.IntN(10))
	if feedback {
		c.closeLoops(r, first)
	}
	return c
}

// streamRuns is runs where each cycle has a secret and a sharing of its own.
func (c *circuit) streamRuns(cycles int) allRuns {
	const cycleBits = 8 // more than the circuit has inputs
	sequences := [][]uint64{{0}}
	for range cycles {
		var longer [][]uint64
		for _, earlier := range sequences {
			shifted := make([]uint64, len(earlier))
			for i, shares := range earlier {
				shifted[i] = shares << cycleBits
			}
			for _, ways := range c.sharings() {
				longer = append(longer, combine(shifted, ways))
			}
		}
		sequences = longer
	}
	bySecret := make([][]history, len(sequences))
	for i, ways := range sequences {
		for _, shares := range ways {
			for random := range uint64(1) << (cycles + 1) {
				bySecret[i] = append(bySecret[i], c.record(cycles, func(id netlist.ID, cycle int) uint64 {
					switch {
					case c.Gates[id].Op == netlist.Reg:
						return 0
					case id == c.freshBit():
						return random >> cycle
					case id == c.heldBit():
						return random >> cycles
					}
					return shares >> (cycle * cycleBits) >> id
				}))
			}
		}
	}
	return allRuns{bySecret}
}

// checkStream compares each flagged wire in the steady state with the last of some cycles.
func checkStream(t *testing.T, c *circuit, cycles int, models []masking.Model, seen map[verdict.Verdict]int) {
	t.Helper()
	e, runs := engine.New(smt.Solvers{}), c.streamRuns(cycles)
	for _, model := range models {
		for id, wire := range analyze(t, e, c, masking.Question{Model: model}).Wires {
			if !wire.Flagged {
				continue
			}
			seen[wire.Verdict]++
			if want := verdictFor(c.leaks(runs, model, at(id, cycles-1))); wire.Verdict != want {
				t.Fatalf("%v, wire %d: got %v by %v, want %v\n%+v", model, id, wire.Verdict, wire.Stage, want, c)
			}
		}
	}
}

func TestStreamsAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	seen := map[verdict.Verdict]int{}
	for seed := range *circuits / 8 {
		checkStream(t, randomStream(seed, 2, 0, false), maxRandomDepth+2, models, seen)
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestArithmeticStreamsAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	seen := map[verdict.Verdict]int{}
	for seed := range *circuits / 32 {
		c := randomStream(seed, 2, int64(3+seed%2), false)
		checkStream(t, c, maxRandomDepth+1, []masking.Model{masking.Stable, masking.Glitch}, seen)
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestStreamsBesideFeedback(t *testing.T) {
	t.Parallel()
	const cycles = 4
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 8 {
		c := randomStream(seed, 2, 0, true)
		runs := c.streamRuns(cycles)
		for id, wire := range analyze(t, e, c, masking.Question{}).Wires {
			full := c.depth(netlist.ID(id), 0) < cycles
			if provedByStage(wire) && full && c.leaks(runs, masking.Stable, at(id, cycles-1)) {
				t.Fatalf("seed %d: wire %d leaks, but was proved by %v\n%+v", seed, id, wire.Stage, c)
			}
		}
		c.spec.Cycles = cycles - 1
		for _, model := range []masking.Model{masking.Stable, masking.Transition} {
			result := analyze(t, e, c, masking.Question{Model: model})
			if err := c.checkCycles(runs, model, result); err != nil {
				t.Fatalf("seed %d, %v: %v\n%+v", seed, model, err, c)
			}
			seen[result.Verdict]++
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestPairsOnAStreamAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 16 {
		c := randomStream(seed, 3, 0, false)
		c.spec.Cycles = 2
		got := analyze(t, e, c, masking.Question{Order: 2}).Verdict
		seen[got]++
		probes := c.probesIn(0, 1)
		if want := verdictFor(c.pairLeaks(c.streamRuns(2), masking.Stable, probes, probes)); got != want {
			t.Fatalf("seed %d: got %v, want %v\n%+v", seed, got, want, c)
		}
	}
	wantAll(t, seen, verdict.Secure, verdict.Leak)
}

func TestWhatStreamingChanges(t *testing.T) {
	t.Parallel()
	const (
		change = "y = reg(a0 ^ reg(a0)) ^ reg(a1 ^ reg(a1))"
		skewed = "y = reg(a0) ^ a1"
	)
	cases := []struct {
		name, text      string
		question        masking.Question
		cycles          int
		held, streaming verdict.Verdict
	}{
		{name: "two secrets compared", text: change, held: verdict.Secure, streaming: verdict.Leak},
		{name: "the same from reset", text: "y = reg0(reg0(1) & (a0 ^ reg0(a0))) ^ reg0(reg0(1) & (a1 ^ reg0(a1)))",
			cycles: 6, held: verdict.Secure, streaming: verdict.Leak},
		{name: "shares of two cycles", text: skewed, held: verdict.Leak, streaming: verdict.Secure},
		{name: "a second probe in another cycle", text: "y = reg(a0) ^ reg(reg(reg(a1))) ^ a2",
			question: masking.Question{Order: 2}, held: verdict.Leak, streaming: verdict.Secure},
		{name: "two probes on one sharing", text: "y = reg(reg(a0 ^ a1)) ^ a2",
			question: masking.Question{Order: 2}, held: verdict.Leak, streaming: verdict.Leak},
		{name: "a notion counts indices over all cycles", text: skewed,
			question: masking.Question{Model: masking.Glitch, Notion: masking.NI},
			held:     verdict.Violated, streaming: verdict.Violated},
		{name: "one index in two cycles", text: "y = reg(a0 ^ reg(a0) ^ r) ^ a1",
			question: masking.Question{Notion: masking.NI}, held: verdict.Secure, streaming: verdict.Secure},
		{name: "the paper sees one cycle", text: "y = a0 & a1",
			question: masking.Question{Paper: true}, held: verdict.Leak, streaming: verdict.Leak},
	}
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) {
			check := func(streaming bool, want verdict.Verdict) {
				drawn := sketch.New(t, test.text)
				c := &circuit{Netlist: *drawn.Netlist, spec: *drawn.Spec}
				c.spec.Cycles = test.cycles
				c.spec.Secrets[0].Streaming = streaming
				if got := analyze(t, engine.New(smt.Solvers{}), c, test.question).Verdict; got != want {
					t.Errorf("streaming %v: got %v, want %v", streaming, got, want)
				}
			}
			check(false, test.held)
			check(true, test.streaming)
		})
	}
}

func TestArithmeticStreamsFromReset(t *testing.T) {
	t.Parallel()
	const cycles = 3
	e, seen := engine.New(smt.Solvers{}), map[verdict.Verdict]int{}
	for seed := range *circuits / 32 {
		c := randomStream(seed, 2, int64(3+seed%2), true)
		runs := c.streamRuns(cycles)
		c.spec.Cycles = cycles - 1
		result := analyze(t, e, c, masking.Question{Model: masking.Transition})
		if err := c.checkCycles(runs, masking.Transition, result); err != nil {
			t.Fatalf("seed %d: %v\n%+v", seed, err, c)
		}
		seen[result.Verdict]++
	}
	wantAll(t, seen, verdict.Leak)
}
