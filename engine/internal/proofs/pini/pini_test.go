package pini

import (
	"flag"
	"math/rand/v2"
	"testing"

	"masklint/engine/internal/proofs/execution"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

var loops = flag.Uint64("loops", 300, "how many random loops of gadgets to compare with enumeration")

var memo execution.Memo

const proved = "proved"

func outcome(t *testing.T, b *builder, model masking.Model) string {
	t.Helper()
	_, obstacle := Prove(t.Context(), b.finish(), masking.Question{Model: model, Order: b.shares - 1}, &memo)
	if obstacle == nil {
		return proved
	}
	return obstacle.Condition.String()
}

// loop returns a gadget whose result comes back to its late input through a multiplexer and some
// registers. The other input is a secret. The loop is open while the second public input is 0.
func loop(shares int, build body, registers int, enabled bool) *builder {
	b := newBuilder(shares)
	var t timing
	if enabled {
		t.enable = b.publics[0]
	}
	state := b.state()
	z := b.gadget(build, b.choose(b.secrets[0], state, b.publics[1]), b.secrets[1], b.masks(), t)
	for range registers - 1 {
		z = b.delay(z, t)
	}
	b.store(state, z, t)
	return b
}

// iteration returns a gadget that works on a register, which takes a secret, its result, or nothing.
func iteration(loads, feeds string) *builder {
	b := newBuilder(3)
	state := b.state()
	x := b.choose(make(sharing, b.shares), state, b.publics[1])
	z := b.gadget(hpc2, x, x, b.masks(), timing{})
	b.store(state, b.choose(z, b.secrets[0], b.publics[0]), timing{})
	b.schedule(b.publics[0], loads)
	b.schedule(b.publics[1], feeds)
	return b
}

// chain returns two gadgets in a row, whose first masks a function gives.
func chain(t func(*builder) timing, masks func(b *builder) (first, second netlist.ID)) *builder {
	b := newBuilder(2)
	first, second := masks(b)
	x := b.delay(b.secrets[0], t(b))
	z := b.gadget(hpc2, x, x, []netlist.ID{first}, t(b))
	b.gadget(hpc2, z, x, []netlist.ID{second}, t(b))
	return b
}

func TestEachConditionOfTheRule(t *testing.T) {
	enabled := func(b *builder) timing { return timing{enable: b.publics[0]} }
	second := func(mask func(b *builder, first netlist.ID) netlist.ID) *builder {
		return chain(enabled, func(b *builder) (netlist.ID, netlist.ID) {
			first := b.fresh()
			return first, mask(b, first)
		})
	}
	delayedBy := func(timings ...func(*builder) timing) *builder {
		return second(func(b *builder, _ netlist.ID) netlist.ID {
			mask := b.fresh()
			for _, t := range timings {
				mask = b.register(mask, t(b))
			}
			return mask
		})
	}
	plain := func(*builder) timing { return timing{} }
	other := func(b *builder) timing { return timing{enable: b.publics[1]} }
	cleared := newBuilder(2)
	clearing := timing{enable: cleared.publics[0], clear: cleared.publics[1]}
	cleared.gadget(refresh, cleared.secrets[0], nil, cleared.masks(), clearing)
	same := func(_ *builder, first netlist.ID) netlist.ID { return first }
	const both, noBubble = masking.GlitchTransition, verdict.NoBubble
	for name, c := range map[string]struct {
		*builder
		model masking.Model
		want  string
	}{
		"a loop under glitches":            {loop(4, hpc2, 1, false), masking.Glitch, proved},
		"a loop longer than the spans":     {loop(3, hpc2, 2, false), both, proved},
		"a loop as long as the spans":      {loop(3, hpc2, 1, false), both, noBubble.String()},
		"an enable adds a span":            {loop(3, hpc2, 1, true), masking.Glitch, noBubble.String()},
		"and another under transitions":    {loop(2, hpc2, 1, true), both, noBubble.String()},
		"a long loop with an enable":       {loop(3, hpc2, 4, true), both, proved},
		"an O-PINI gadget":                 {loop(3, iterable, 1, true), both, proved},
		"a gadget that is not PINI":        {loop(2, dom, 4, false), masking.Glitch, verdict.NotPINI.String()},
		"bubbles":                          {iteration("100000000", "010000000"), both, proved},
		"no bubbles":                       {iteration("110000000", "011111111"), both, noBubble.String()},
		"an enable behind a clear":         {cleared, both, proved},
		"a reused mask":                    {second(same), masking.Glitch, verdict.MaskReused.String()},
		"a mask that waits with them":      {delayedBy(enabled), both, proved},
		"a mask that does not wait":        {delayedBy(plain), both, proved},
		"a mask with another enable":       {delayedBy(other), masking.Stable, verdict.MaskNotFresh.String()},
		"a mask that waits, and then not":  {delayedBy(enabled, plain), masking.Stable, verdict.MaskNotFresh.String()},
		"a mask that comes after a secret": {delayedBy(plain, enabled), masking.Stable, verdict.NotPINIAtStart.String()},
	} {
		if got := outcome(t, c.builder, c.model); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// sample draws a design, with a schedule now and then.
func sample(r *rand.Rand, shares, gadgets, cycles int) *builder {
	b := randomLoop(r, shares, gadgets)
	if r.IntN(3) > 0 {
		return b
	}
	for _, input := range b.publics {
		levels := []byte{oneOf[byte](r, '0', '1')}
		for len(levels) < cycles {
			last := levels[len(levels)-1]
			levels = append(levels, oneOf(r, last, last, '0', '1'))
		}
		b.schedule(input, string(levels))
	}
	return b
}

func TestTheRuleAgreesWithEnumeration(t *testing.T) {
	const cycles, masks, runs, pairs, minConditions = 7, 11, 2, 60, 5
	provedIn := map[masking.Model]int{}
	keptOut := map[string]int{}
	for seed := range *loops {
		r := rand.New(rand.NewPCG(seed, 2))
		model := masking.Model(r.IntN(len(masking.ModelNames)))
		b, tried := sample(r, 2, 1+r.IntN(2), cycles), 0
		if seed%16 == 0 {
			b, tried = sample(r, 3, 1, cycles), pairs
		}
		got := outcome(t, b, model)
		var leak []moment
		for run := 0; run < runs && leak == nil; run++ {
			leak = newEnumeration(b, r, cycles, masks+b.shares-2).leak(model, r, tried)
		}
		switch {
		case got == proved && leak != nil:
			t.Fatalf("seed %d: the rule proves a design that leaks %v in the %v model\n%+v", seed, leak, model, b.Gates)
		case got == proved:
			provedIn[model]++
		case leak != nil:
			keptOut[got]++
		}
	}
	t.Log("proved:", provedIn, "leaks kept out:", keptOut)
	if len(provedIn) < len(masking.ModelNames) || len(keptOut) < minConditions {
		t.Error("too few models or conditions were exercised")
	}
}
