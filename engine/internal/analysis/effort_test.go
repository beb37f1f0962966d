package analysis

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// randomSketch mixes shares and masks that are used many times, so that few wires fall to the cheap rules.
func randomSketch(random *rand.Rand) string {
	const gates = 24
	names := strings.Fields("a0 a1 b0 b1 r1 r2 r3 r4")
	text := "m = reg(a0 ^ r1); n = reg(b0 ^ r2); u = reg(a1 ^ r3); v = reg(b1 ^ r4); "
	if random.IntN(2) == 0 {
		text = strings.Replace(text, "m = reg(a0 ^ r1)", "m = reg0(mux(en, m, a0 ^ r1))", 1)
	}
	names = append(names[1:], "m", "n", "u", "v", "m", "n", "u", "v")
	sum := "m ^ n ^ u ^ v"
	for i := range gates {
		form := []string{"reg(%s ^ %s)", "reg(%s & %s)", "%s ^ %s", "reg(%s | %s)"}[random.IntN(4)]
		name := fmt.Sprint("w", strings.Repeat("x", i+1))
		text += name + " = " + fmt.Sprintf(form, names[random.IntN(len(names))], names[random.IntN(len(names))]) + "; "
		names = append(names, name)
		sum += " ^ reg(" + name + ")"
	}
	return text + "y = " + sum
}

func isDecided(w verdict.Wire) bool { return w.Verdict == verdict.Secure || w.Verdict == verdict.Leak }

// requireKept returns how many more wires are decided now.
func requireKept(t *testing.T, seed uint64, before, now *verdict.Result) (gained int) {
	t.Helper()
	for id, wire := range now.Wires {
		earlier := before.Wires[id]
		if isDecided(earlier) && wire.Verdict != earlier.Verdict {
			t.Fatalf("seed %d: wire %d was %v, and is %v", seed, id, earlier.Verdict, wire.Verdict)
		}
		if isDecided(wire) && !isDecided(earlier) {
			gained++
		}
	}
	return gained
}

// With a tiny budget, small circuits show what large ones do with the real one.
func TestMoreEffortLosesNothing(t *testing.T) {
	const circuits, tinyBudget, fullEffort = 16, 300, 1 << 16
	decideAt := func(c *sketch.Circuit, effort, surveySteps int) *verdict.Result {
		q := masking.Question{Model: masking.Glitch, Order: 1, Samples: masking.NoTest, Effort: effort}
		f := newFrame(c, q)
		f.Effort.SurveySteps = surveySteps
		result, err := Decide(t.Context(), f, q, Gadgets{})
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	gained := 0
	for seed := range uint64(circuits) {
		c := sketch.New(t, randomSketch(rand.New(rand.NewPCG(seed, 22))))
		ample, before := decideAt(c, 1, 0), decideAt(c, 1, tinyBudget)
		for _, effort := range []int{2, 3, 16, 256, fullEffort} {
			now := decideAt(c, effort, tinyBudget)
			gained += requireKept(t, seed, before, now)
			before = now
		}
		// No wire is given up that a larger budget decides.
		requireKept(t, seed, ample, before)
	}
	if gained < circuits {
		t.Errorf("more effort decided only %d wires", gained)
	}
}
