package trial

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/testing/sketch"
)

// ports is a netlist of inputs alone, in words of one width.
type ports struct {
	Subject
	words [][]netlist.ID
}

func newPorts(words, width int) *ports {
	p := &ports{Subject: Subject{Netlist: &netlist.Netlist{Gates: make([]netlist.Gate, 2)}, Spec: &masking.Spec{}}}
	for range words {
		var word []netlist.ID
		for range width {
			word = append(word, netlist.ID(len(p.Netlist.Gates)))
			p.Netlist.Gates = append(p.Netlist.Gates, netlist.Gate{Op: netlist.Input})
		}
		p.words = append(p.words, word)
	}
	return p
}

// draw returns the number that each word has in each run of a batch.
func (p *ports) draw(t *testing.T, b batch) [][lanes.Size]big.Int {
	p.Labels = labels.Compute(p.Netlist, p.Spec)
	runs := newDesign(p.Subject, defaultLimits, nil).newSweep([]batch{b})
	var values []logic.Lit
	for id := netlist.One + 1; int(id) < len(p.Netlist.Gates); id++ {
		values = append(values, runs.window.At(id, 0))
	}
	numbers, width := make([][lanes.Size]big.Int, len(p.words)), len(p.words[0])
	runs.read(t.Context(), values, func(_, i int, value *lanes.Block) {
		for lane := range lanes.Size {
			if number := &numbers[i/width][lane]; value.Bit(lane) {
				number.SetBit(number, i%width, 1)
			}
		}
	})
	return numbers
}

// wantUniform checks that numbers lie below a modulus, and are evenly spread over its thirds.
func wantUniform(t *testing.T, numbers *[lanes.Size]big.Int, modulus *big.Int) {
	t.Helper()
	var thirds [3]float64
	for i := range numbers {
		if numbers[i].Cmp(modulus) >= 0 {
			t.Fatalf("%v is not below %v", &numbers[i], modulus)
		}
		third := new(big.Int).Mul(&numbers[i], big.NewInt(3))
		thirds[third.Div(third, modulus).Int64()]++
	}
	for _, count := range thirds {
		if math.Abs(count/lanes.Size-1.0/3) > 0.05 {
			t.Errorf("modulo %v, the thirds have %v runs", modulus, thirds)
		}
	}
}

func TestSharesAreUniformAndAddUpToTheSecret(t *testing.T) {
	huge := new(big.Int).Lsh(big.NewInt(5), 67)
	for _, modulus := range []*big.Int{big.NewInt(3), big.NewInt(2049), big.NewInt(3329), big.NewInt(1 << 24), huge} {
		p, largest := newPorts(3, 70), new(big.Int).Rsh(modulus, 1)
		p.Spec.Secrets = []masking.Secret{{Sharing: masking.Sharing{Shares: p.words}, Modulus: modulus, Max: largest}}
		seen := map[string]bool{}
		for secret := range secrets {
			shares, sums := p.draw(t, batch{setting: setting{secret: secret}}), map[string]bool{}
			for lane := range lanes.Size {
				sum := new(big.Int).Add(&shares[0][lane], &shares[1][lane])
				sum.Mod(sum.Add(sum, &shares[2][lane]), modulus)
				sums[sum.String()] = true
				seen[sum.String()] = true
				if len(sums) > 1 || sum.Cmp(largest) > 0 {
					t.Fatalf("modulo %v, the secret %d has the values %v", modulus, secret, sums)
				}
			}
			for i := range shares {
				wantUniform(t, &shares[i], modulus)
			}
		}
		if !seen["0"] || !seen[largest.String()] {
			t.Errorf("modulo %v, the secrets are %v", modulus, seen)
		}
	}
}

func TestABoundedWordIsUniform(t *testing.T) {
	p, modulus := newPorts(1, 14), big.NewInt(3329)
	p.Spec.Bounded = []masking.BoundedRandom{{Bits: p.words[0], Modulus: modulus}}
	wantUniform(t, &p.draw(t, batch{})[0], modulus)
}

func TestEveryKindOfInputIsHonoured(t *testing.T) {
	type spec = masking.Spec
	schedule := func(levels ...masking.Level) func(*sketch.Circuit, *spec) {
		return func(c *sketch.Circuit, s *spec) {
			s.Schedule = []masking.Scheduled{{Input: c.Wires["p"], Values: levels}}
		}
	}
	const (
		plain    = "y = reg(a0) ^ reg(a1)"
		twoDraws = "y = reg(a0 ^ r) ^ a1 ^ r"
		gated    = "y = (a0 ^ a1) & p"
		never    = -1
	)
	cases := []struct {
		name, text string
		label      func(*sketch.Circuit, *spec)
		since      int
	}{
		{"plain", plain, func(*sketch.Circuit, *spec) {}, 1},
		{"known", plain, func(_ *sketch.Circuit, s *spec) { s.Secrets[0].Known = true }, never},
		{"valid", plain, func(_ *sketch.Circuit, s *spec) { s.Secrets[0].Valid = []int{2} }, 3},
		{"replaced", "y = reg(a0) ^ a1", func(_ *sketch.Circuit, s *spec) { s.Secrets[0].Replaced = []int{1, 2} }, 3},
		{"fresh", twoDraws, func(*sketch.Circuit, *spec) {}, never},
		{"held", twoDraws, func(_ *sketch.Circuit, s *spec) { s.Randoms[0].Held = true }, 1},
		{"redrawn", twoDraws, func(_ *sketch.Circuit, s *spec) {
			s.Randoms[0].Held = true
			s.Randoms[0].Redrawn = []int{1, 2}
		}, 3},
		{"waiting", "t = reg1(!t); " + twoDraws + " ^ t", func(c *sketch.Circuit, s *spec) {
			s.Randoms[0].When = c.Wires["t"]
		}, 2},
		{"public", gated, func(*sketch.Circuit, *spec) {}, 0},
		{"scheduled", gated, schedule(masking.Low, masking.Low, masking.Any), 2},
		{"scheduled off", gated, schedule(masking.Low), never},
		{"unknown start", "k = reg(k); y = (a0 ^ a1) & k", func(*sketch.Circuit, *spec) {}, 0},
		{"reset", "y = (a0 ^ a1) & reg(reg(!rst))", func(_ *sketch.Circuit, s *spec) { s.ResetCycles = 2 }, 2},
		{"disclosed", "m = a0 ^ a1; y = reg(m)", func(c *sketch.Circuit, s *spec) {
			s.Disclosed = []masking.Disclosure{{Wire: c.Wires["m"]}}
		}, never},
	}
	for _, want := range cases {
		c := sketch.New(t, want.text)
		c.Spec.Cycles = 5
		want.label(c, c.Spec)
		for _, l := range []limits{defaultLimits, tinyLimits} {
			since := never
			if leak := test(t, c, masking.Stable, 1, l).leaks[c.Output]; leak != nil {
				since = leak.Since
				witnessOf(t, leak)
			}
			if since != want.since {
				t.Errorf("%s: it leaks from cycle %d, not %d", want.name, since, want.since)
			}
		}
	}
}

func TestPublicInputsAreChosenToLetTheSharesThrough(t *testing.T) {
	stage := "u%[1]d = reg(u%[2]d & go1 & go2 & !clear); v%[1]d = reg(v%[2]d & go1 & !clear)\n"
	text := "u0 = a0; v0 = a1\n"
	for i := range 16 {
		text += fmt.Sprintf(stage, i+1, i)
	}
	for _, cycles := range []int{0, 18} {
		c := sketch.New(t, text+"y = u16 ^ v16")
		c.Spec.Cycles = cycles
		witnessOf(t, test(t, c, masking.Stable, 1, defaultLimits).leaks[c.Output])
	}
}

func TestAWireThatNoShareWasLetThroughToDoesNotPass(t *testing.T) {
	password := "p0"
	for i := 1; i < 40; i++ {
		password += fmt.Sprint(" & ", "! "[i%2:][:1], "p", i)
	}
	c := sketch.New(t, "fine = reg(a0 ^ r) & p1 ^ a1; y = reg((a0 ^ a1) & "+password+" ^ r1) ^ reg(r1); z = y ^ fine")
	a := test(t, c, masking.Stable, 1, defaultLimits)
	if slices.Contains(a.Passed, c.Wires["y"]) || !slices.Contains(a.Passed, c.Wires["fine"]) {
		t.Errorf("of the wires %v, these passed: %v", c.Wires, a.Passed)
	}
}
