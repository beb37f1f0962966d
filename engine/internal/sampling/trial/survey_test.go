package trial

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/testing/sketch"
)

const wideBits = 32

// wideSecret has a secret in two Boolean shares, whose bits x0, x1 and so on are unmasked, and then some lines.
func wideSecret(t *testing.T, lines []string) *sketch.Circuit {
	var text strings.Builder
	for i := range wideBits {
		fmt.Fprintf(&text, "x%[1]d = left%[1]d ^ right%[1]d\n", i)
	}
	text.WriteString(strings.Join(lines, "\n") + "\nall = 0")
	for i := range lines {
		fmt.Fprint(&text, " ^ y", i)
	}
	c := sketch.New(t, text.String())
	shares := make([][]netlist.ID, 2)
	for i := range wideBits {
		shares[0] = append(shares[0], c.Wires[fmt.Sprint("left", i)])
		shares[1] = append(shares[1], c.Wires[fmt.Sprint("right", i)])
	}
	c.Spec.Secrets = []masking.Secret{{Sharing: masking.Sharing{Name: "x", Shares: shares}}}
	return c
}

// wantAllLeak checks that each line's wire has a witness between two secrets.
func wantAllLeak(t *testing.T, lines []string, cycles int, l limits) {
	t.Helper()
	c := wideSecret(t, lines)
	c.Spec.Cycles = cycles
	a := test(t, c, masking.Stable, 1, l)
	var leaks []*Leak
	for i, line := range lines {
		if leak := a.leaks[c.Wires[fmt.Sprint("y", i)]]; leak == nil {
			t.Errorf("no leak was found in %s", line)
		} else {
			leaks = append(leaks, leak)
		}
	}
	witnesses, err := Witnesses(t.Context(), leaks)
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range witnesses {
		if w == nil || w.Runs[0].Secrets[0].Cmp(w.Runs[1].Secrets[0]) == 0 {
			t.Fatalf("got the witness %+v", w)
		}
	}
}

func TestEverySumOfTwoSecretBitsIsFound(t *testing.T) {
	var lines []string
	for i := range wideBits {
		for j := range i {
			lines = append(lines, fmt.Sprintf("y%d = x%d ^ x%d", len(lines), i, j))
		}
	}
	wantAllLeak(t, lines, 0, defaultLimits)
}

func TestNonlinearFunctionsOfTheSecretAreFound(t *testing.T) {
	forms := map[string]string{
		"balanced":        "x%d ^ x%d ^ x%d & !x%d",
		"biased for half": "r & (x%d ^ x%d ^ x%d & !x%d)",
		// Over all secrets, this is 1 as often as a mask is.
		"biases that cancel":  "mux(x%d ^ x%d, r, x%d ^ x%d)",
		"under public inputs": "reg(mux((x%d ^ x%d) & p, r, x%d ^ x%d))",
	}
	for name, form := range forms {
		t.Run(name, func(t *testing.T) {
			random, lines := rand.New(rand.NewPCG(1, 0)), make([]string, 400)
			for i := range lines {
				bits := random.Perm(wideBits)
				lines[i] = fmt.Sprintf("y%d = "+form, i, bits[0], bits[1], bits[2], bits[3])
			}
			wantAllLeak(t, lines, 0, defaultLimits)
			wantAllLeak(t, lines, 3, tinyLimits)
		})
	}
}

func TestTwinsShareAUniformSecret(t *testing.T) {
	modulus, bound := big.NewInt(3329), big.NewInt(1665)
	p := newPorts(2, 14)
	p.Spec.Secrets = []masking.Secret{{Sharing: masking.Sharing{Shares: p.words}, Modulus: modulus, Max: big.NewInt(1664)}}
	shares := p.draw(t, surveyBatch(publicZeros))
	var sums [lanes.Size]big.Int
	for lane := range sums {
		sums[lane].Mod(sums[lane].Add(&shares[0][lane], &shares[1][lane]), modulus)
		if twin := lane % lanes.Twins; sums[lane].Cmp(&sums[twin]) != 0 {
			t.Fatalf("the runs %d and %d have the secrets %v and %v", twin, lane, &sums[twin], &sums[lane])
		}
	}
	wantUniform(t, &sums, bound)
	wantUniform(t, &shares[0], modulus)
}

func TestAHeavyParityThatIsABalancedFunctionIsFound(t *testing.T) {
	// The fixed secrets agree on a few of these sums.
	for i := 1; i < wideBits; i++ {
		for _, j := range []int{0, i / 2, i - 1} {
			// One mask in two forms does not cancel on sight, so only elimination finds the parity.
			text := strings.NewReplacer(
				"a0", fmt.Sprintf("left%d ^ left%d", i, j),
				"a1 ^ r100", fmt.Sprintf("right%d ^ right%d ^ (r100 & r1 | r100 & !r1)", i, j),
			).Replace(hidden(60, "0"))
			c := wideSecret(t, []string{text + "\ny0 = y"})
			if test(t, c, masking.Glitch, 1, defaultLimits).leaks[c.Wires["y"]] == nil {
				t.Errorf("the sum of the bits %d and %d was not found", i, j)
			}
		}
	}
}
