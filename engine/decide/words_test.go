package decide

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// writer writes a random sketch of arithmetic. Each input is read in one cycle only.
type writer struct {
	*rand.Rand
	lines []string
}

type word []string

func input(name string, width int) (w word) {
	for bit := range width {
		w = append(w, fmt.Sprintf("%s_%d", name, bit))
	}
	return w
}

func (w *writer) line(format string, args ...any) string {
	name := fmt.Sprint("n", len(w.lines))
	w.lines = append(w.lines, name+" = "+fmt.Sprintf(format, args...))
	return name
}

func (w *writer) pick(words ...word) string {
	all := slices.Concat(words...)
	return all[w.IntN(len(all))]
}

// add returns the sum, with the carry as its last bit. Once in a while a carry is wrong.
func (w *writer) add(a, b word, carry string) (sum word) {
	for i := range a {
		differ := w.line("%s ^ %s", a[i], b[i])
		sum = append(sum, w.line("%s ^ %s", differ, carry))
		carry = w.line("%s & %s | %s & %s", a[i], b[i], differ, carry)
		if w.IntN(40) == 0 {
			carry = w.line("%s & %s", carry, w.pick(a, b))
		}
	}
	return append(sum, carry)
}

func (w *writer) registers(a word) (q word) {
	for _, bit := range a {
		q = append(q, w.line("reg(%s)", bit))
	}
	return q
}

// addModulo subtracts the modulus from a sum that reaches it.
func (w *writer) addModulo(a, b word, modulus int) (result word) {
	sum := w.add(a, b, "0")
	var negated word
	for bit := range sum {
		negated = append(negated, fmt.Sprint(^modulus>>bit&1))
	}
	less := w.add(sum, negated, "1")
	for bit := range a {
		result = append(result, w.line("mux(%s, %s, %s)", less[len(sum)], sum[bit], less[bit]))
	}
	return result
}

// mix puts random gates behind some words, and registers behind those.
func (w *writer) mix(words ...word) *writer {
	wires := slices.Concat(words...)
	for range 8 {
		wires = append(wires, w.line("%s %c %s", w.pick(wires), "^^&|"[w.IntN(4)], w.pick(wires)))
		w.line("reg(%s)", wires[len(wires)-1])
	}
	return w
}

// refreshedModulo adds a word below 5 to a share of two or three bits, which need not be below 5.
func refreshedModulo(w *writer) *writer {
	width := 2 + w.IntN(2)
	padded := func(name string) word { return append(input(name, width), "0")[:3] }
	mask := input("r5", 3)
	words := []word{w.registers(w.addModulo(padded("u0"), mask, 5+w.IntN(8)/7)), input("u1", width)}
	if w.IntN(4) == 0 {
		words = append(words, w.registers(mask[:1]))
	}
	w.add(words[0], padded("u1"), "0")
	return w.mix(words...)
}

// addedTwice adds two secrets share by share, and may refresh the result.
func addedTwice(w *writer) *writer {
	first := w.add(input("u0", 2), input("v0", 2), "0")[:2]
	second := w.add(input("u1", 2), input("v1", 2), "0")[:2]
	mask := word{"r0", "r1"}
	for _, share := range []*word{&first, &second} {
		for range w.IntN(4) - 1 {
			*share = w.add(*share, mask, "0")[:2]
		}
	}
	first, second = w.registers(first), w.registers(second)
	w.registers(w.add(first, second, "0"))
	return w.mix(first, second)
}

// valueOf reads a word of inputs from an assignment, which has a bit for each wire.
func valueOf(assignment int, wires []netlist.ID) (value int64) {
	for bit, wire := range wires {
		value |= int64(assignment>>wire&1) << bit
	}
	return value
}

// runsBySecrets simulates every legal assignment, held until the registers are full, and lists the wires' values.
func runsBySecrets(c *sketch.Circuit) map[string][][]uint64 {
	runs := map[string][][]uint64{}
	for assignment := 0; assignment < 1<<c.Netlist.InputEnd(); assignment += 1 << (netlist.One + 1) {
		legal, secrets := true, ""
		for _, word := range c.Spec.Bounded {
			legal = legal && valueOf(assignment, word.Bits) < word.Modulus.Int64()
		}
		for _, s := range c.Spec.Secrets {
			secrets += fmt.Sprint((valueOf(assignment, s.Shares[0])+valueOf(assignment, s.Shares[1]))%s.Modulus.Int64(), " ")
		}
		const cycles = 3
		source := func(id netlist.ID, _ int) uint64 { return uint64(assignment >> id & 1) }
		c.Netlist.Simulate(cycles, source, func(cycle int, values []uint64) {
			if legal && cycle == cycles-1 {
				runs[secrets] = append(runs[secrets], slices.Clone(values))
			}
		})
	}
	return runs
}

// differs is the definition of a leak of some wires.
func differs(runs map[string][][]uint64, wires []verdict.Probe) bool {
	var first map[uint64]int
	for _, bySecret := range runs {
		counts := map[uint64]int{}
		for _, values := range bySecret {
			var seen uint64
			for _, p := range wires {
				seen = seen<<1 | values[p.Wire]&1
			}
			counts[seen]++
		}
		if first != nil && !maps.Equal(first, counts) {
			return true
		}
		first = counts
	}
	return false
}

// probability is that of the XOR of a claim's wires, under the secrets of one of its sides.
func probability(u *unroll.Unroller, runs map[string][][]uint64, claim *Claim, side int) float64 {
	secrets := ""
	for _, s := range u.Space.Sharings[:len(u.Spec.Secrets)] {
		value := 0
		for bit := range s.Width {
			if slices.Contains(claim.Ones[side], s.Variable(0, bit)) {
				value |= 1 << bit
			}
		}
		secrets += fmt.Sprint(value, " ")
	}
	var ones uint64
	for _, values := range runs[secrets] {
		var parity uint64
		for _, p := range claim.Observed {
			parity ^= values[p.Wire] & 1
		}
		ones += parity
	}
	return float64(ones) / float64(len(runs[secrets]))
}

// checkStage runs one stage alone on every wire, and returns how many it has decided.
func checkStage(t *testing.T, tested *stage, text string) (decided int) {
	c := sketch.New(t, text)
	u := unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), unroll.Steady)
	var probes []verdict.Probe
	for _, id := range slices.Sorted(maps.Values(c.Wires)) {
		if u.Labels.Flagged(id) && id != c.Output {
			probes = append(probes, verdict.Probe{Wire: id, Cycle: u.Home(id)})
		}
	}
	s := newSurvey(t.Context(), Request{Unroller: u, Model: masking.Glitch, Probes: probes, Memo: &Memo{}})
	if err := s.run(t.Context(), tested); err != nil {
		t.Fatal(err)
	}
	runs := runsBySecrets(c)
	for answer := range s.Answers() {
		if answer.Verdict == verdict.Unknown {
			continue
		}
		decided++
		if differs(runs, u.Observe(masking.Glitch, answer.Probe).Wires) != (answer.Verdict == verdict.Leak) {
			t.Fatalf("wire %d is not %v in\n%s", answer.Wire, answer.Verdict, text)
		}
		const samplingError = 0.05
		for side := 0; side < 2 && answer.Claim != nil; side++ {
			want := probability(u, runs, answer.Claim, side)
			if math.Abs(want-answer.Claim.Probabilities[side]) > samplingError {
				t.Fatalf("wire %d has the probabilities %v, not %v, in\n%s", answer.Wire, answer.Claim.Probabilities, want, text)
			}
		}
	}
	return decided
}

func TestStagesForWordsAgreeWithEnumeration(t *testing.T) {
	for tested, write := range map[*stage]func(*writer) *writer{
		wordPads:      refreshedModulo,
		sharePads:     addedTwice,
		innerCounting: addedTwice,
		jointSampling: addedTwice,
	} {
		t.Run(tested.name, func(t *testing.T) {
			const seeds = 60
			reached := 0
			for seed := range uint64(seeds) {
				w := write(&writer{Rand: rand.New(rand.NewPCG(seed, 0))})
				reached += min(checkStage(t, tested, w.text()), 1)
			}
			if reached < seeds/10 {
				t.Errorf("it decided something in only %d circuits", reached)
			}
		})
	}
}

// text ends the sketch with a line that reads all others, as only those are built.
func (w *writer) text() string {
	all := "0"
	for i := range w.lines {
		all = fmt.Sprintf("%s | n%d", all, i)
	}
	return strings.Join(w.lines, "\n") + "\ny = " + all
}
