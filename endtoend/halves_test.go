package endtoend

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// The first signals of a twoEdgeCircuit are its inputs.
var twoEdgeInputs = []string{"a[0]", "a[1]", "r[0]", "r[1]"}

const (
	twoEdgeCycles = 3
	// One bit shares the secret, and each cycle draws two.
	twoEdgeMaskBits = 1 + 2*twoEdgeCycles
)

type signalKind int

const (
	inputSignal signalKind = iota
	xorGate
	andGate
	risingRegister
	fallingRegister
)

type twoEdgeSignal struct {
	kind        signalKind
	left, right int
}

func (s twoEdgeSignal) isGate() bool { return s.kind == xorGate || s.kind == andGate }

type twoEdgeCircuit []twoEdgeSignal

// newTwoEdgeCircuit gives an AND only inputs to read, since a register at 0 would shut glitches out.
func newTwoEdgeCircuit(random *rand.Rand) twoEdgeCircuit {
	const size = 16
	c := make(twoEdgeCircuit, len(twoEdgeInputs), size)
	c = append(c, twoEdgeSignal{kind: xorGate, left: 0, right: 2})
	c = append(c, twoEdgeSignal{kind: fallingRegister, left: 4}, twoEdgeSignal{kind: risingRegister, left: 2})
	kinds := []signalKind{xorGate, xorGate, xorGate, xorGate, andGate, risingRegister, fallingRegister, fallingRegister}
	for len(c) < size {
		kind := kinds[random.IntN(len(kinds))]
		operands := random.Perm(len(c))
		switch {
		case kind == andGate:
			operands = random.Perm(len(twoEdgeInputs))
		case kind != xorGate && random.IntN(4) == 0:
			operands = random.Perm(size) // which may close a loop
		}
		c = append(c, twoEdgeSignal{kind: kind, left: operands[0], right: operands[1]})
	}
	return c
}

func twoEdgeName(signal int) string {
	if signal < len(twoEdgeInputs) {
		return twoEdgeInputs[signal]
	}
	return fmt.Sprint("w", signal)
}

func (c twoEdgeCircuit) verilog(name string) string {
	var ports, body strings.Builder
	for i := len(twoEdgeInputs); i < len(c); i++ {
		self, left, right := twoEdgeName(i), twoEdgeName(c[i].left), twoEdgeName(c[i].right)
		switch c[i].kind {
		case xorGate:
			fmt.Fprintf(&body, "  assign %s = %s ^ %s;\n", self, left, right)
		case andGate:
			fmt.Fprintf(&body, "  assign %s = %s & %s;\n", self, left, right)
		case risingRegister:
			fmt.Fprintf(&body, "  always @(posedge clk) %s <= %s;\n", self, left)
		default:
			fmt.Fprintf(&body, "  always @(negedge clk) %s <= %s;\n", self, left)
		}
		fmt.Fprintf(&ports, ", output logic %s", self)
		if !c[i].isGate() {
			ports.WriteString(" = 0")
		}
	}
	return fmt.Sprintf("module %s (input clk, input [1:0] a, r%s);\n%sendmodule\n", name, &ports, &body)
}

// run returns every signal in each half cycle. Even halves follow a rising edge.
func (c twoEdgeCircuit) run(secret, masks int) (halves [][]int) {
	before := make([]int, len(c))
	for half := range 2 * twoEdgeCycles {
		now := slices.Clone(before)
		drawn := masks >> (1 + half/2*2)
		copy(now, []int{masks & 1, masks&1 ^ secret, drawn & 1, drawn >> 1 & 1})
		for i, s := range c {
			switch {
			case s.kind == xorGate:
				now[i] = now[s.left] ^ now[s.right]
			case s.kind == andGate:
				now[i] = now[s.left] & now[s.right]
			case s.kind == risingRegister && half%2 == 0, s.kind == fallingRegister && half%2 == 1:
				now[i] = before[s.left]
			}
		}
		halves = append(halves, now)
		before = now
	}
	return halves
}

func (c twoEdgeCircuit) shown(signal int, glitches bool) []int {
	if !glitches || !c[signal].isGate() {
		return []int{signal}
	}
	return append(c.shown(c[signal].left, true), c.shown(c[signal].right, true)...)
}

func (c twoEdgeCircuit) leaks(signal int, model string) bool {
	shown := c.shown(signal, strings.Contains(model, "glitch"))
	distribution := func(secret int) map[string]int {
		counts := map[string]int{}
		for masks := range 1 << twoEdgeMaskBits {
			halves := c.run(secret, masks)
			for half := range halves {
				first := half
				if strings.Contains(model, "transition") {
					first = max(half-1, 0)
				}
				counts[fmt.Sprint(half, valuesOf(halves[first:half+1], shown))]++
			}
		}
		return counts
	}
	return !maps.Equal(distribution(0), distribution(1))
}

func valuesOf(halves [][]int, signals []int) string {
	var seen []byte
	for _, values := range halves {
		for _, signal := range signals {
			seen = append(seen, byte(values[signal]))
		}
	}
	return string(seen)
}

func TestBothEdgesAgreeWithEnumerationByHalfCycles(t *testing.T) {
	const circuits = 30
	workspace := testkit.Workspace(t)
	labels := fmt.Sprintf(`sources.files = ["d.sv"]
target = [{ top = "top", cycles = %d, random = ["r"], secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] }]`,
		twoEdgeCycles)
	leaking := 0
	for seed := range uint64(circuits) {
		c := newTwoEdgeCircuit(rand.New(rand.NewPCG(seed, 0)))
		dir := testkit.Project(t, map[string]string{"d.sv": c.verilog("top"), config.FileName: labels})
		for _, model := range []string{"stable", "glitch", "transition", "glitch+transition"} {
			result := testkit.Check(t, workspace, dir, "top", config.Options{Model: model})
			for signal := len(twoEdgeInputs); signal < len(c); signal++ {
				want, got := verdict.Secure, verdict.Secure
				if c.leaks(signal, model) {
					want = verdict.Leak
					leaking++
				}
				for _, id := range testkit.Wires(t, result, twoEdgeName(signal)) {
					got = max(got, result.Wires[id].Verdict)
				}
				if got != want {
					t.Fatalf("seed %d, %s: w%d is %v, want %v, in\n%s", seed, model, signal, got, want, c.verilog("top"))
				}
			}
		}
	}
	if leaking < circuits {
		t.Errorf("only %d wires leaked", leaking)
	}
}
