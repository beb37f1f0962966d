package compose

import (
	"errors"
	"math/big"
	"testing"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// The wires of a refresh. A parent that holds nothing else has the same ones.
const (
	share0 netlist.ID = netlist.One + 1 + iota
	share1
	fresh
	masked0
	masked1
	out0
	out1
)

func refresh() *Proof {
	return &Proof{
		Netlist: &netlist.Netlist{
			Gates: []netlist.Gate{
				share0:  {Op: netlist.Input},
				share1:  {Op: netlist.Input},
				fresh:   {Op: netlist.Input},
				masked0: {Op: netlist.Xor, In: [3]netlist.ID{share0, fresh}},
				masked1: {Op: netlist.Xor, In: [3]netlist.ID{share1, fresh}},
				out0:    {Op: netlist.Reg, In: [3]netlist.ID{masked0}},
				out1:    {Op: netlist.Reg, In: [3]netlist.ID{masked1}},
			},
			Ports: []netlist.Port{
				{Bits: []netlist.ID{share0, share1, fresh}},
				{Output: true, Bits: []netlist.ID{out0, out1}},
			},
		},
		Spec: &masking.Spec{
			Secrets: []masking.Secret{{Sharing: masking.Sharing{Shares: [][]netlist.ID{{share0}, {share1}}}}},
			Randoms: []masking.Random{{Input: fresh}},
			Outputs: []masking.Sharing{{Shares: [][]netlist.ID{{out0}, {out1}}}},
		},
	}
}

func boundMask(spec *masking.Spec) {
	spec.Randoms = nil
	spec.Bounded = []masking.BoundedRandom{{Bits: []netlist.ID{fresh}, Modulus: big.NewInt(2)}}
}

// design is a parent, and what is asked of it.
type design struct {
	*netlist.Netlist
	spec     *masking.Spec
	question masking.Question
	gadgets  []Gadget
}

func newDesign() *design {
	parent := refresh()
	return &design{
		Netlist:  parent.Netlist,
		spec:     parent.Spec,
		question: masking.Question{Model: masking.Glitch, Order: 1, Notion: masking.PINI},
		gadgets: []Gadget{{
			Proof: refresh(),
			Pins:  [][]netlist.ID{{share0, share1, fresh}, {out0, out1}},
			Gates: []netlist.ID{masked0, masked1, out0, out1},
		}},
	}
}

func (d *design) add(op netlist.Op, a, b netlist.ID) netlist.ID {
	d.Gates = append(d.Gates, netlist.Gate{Op: op, In: [3]netlist.ID{a, b}})
	return netlist.ID(len(d.Gates) - 1)
}

// refreshAgain puts a second gadget behind the first.
func (d *design) refreshAgain(random netlist.ID) {
	sum0, sum1 := d.add(netlist.Xor, out0, random), d.add(netlist.Xor, out1, random)
	reg0, reg1 := d.add(netlist.Reg, sum0, netlist.Zero), d.add(netlist.Reg, sum1, netlist.Zero)
	d.gadgets = append(d.gadgets, Gadget{
		Proof: d.gadgets[0].Proof,
		Pins:  [][]netlist.ID{{out0, out1, random}, {reg0, reg1}},
		Gates: []netlist.ID{sum0, sum1, reg0, reg1},
	})
}

func TestEachConditionOfTheRule(t *testing.T) {
	swapped := [][]netlist.ID{{out1}, {out0}}
	for name, c := range map[string]struct {
		change func(d *design)
		want   error
	}{
		"logic on one share index": {
			change: func(d *design) { d.add(netlist.And, out0, share0) },
		},
		"transitions": {
			change: func(d *design) { d.question.Model = masking.GlitchTransition },
			want:   errQuestion,
		},
		"as many probes as shares": {
			change: func(d *design) { d.question.Order = 2 },
			want:   errQuestion,
		},
		"a loop": {
			change: func(d *design) {
				next := d.add(netlist.Xor, out0, share0)
				d.Gates[out0].In[0] = next
			},
			want: errFeedback,
		},
		"outputs of different cycles": {
			change: func(d *design) { d.gadgets[0].Netlist.Gates[out1].Op = netlist.Not },
			want:   errUnbalanced,
		},
		"a held mask": {
			change: func(d *design) { d.spec.Randoms[0].Held = true },
			want:   errRandom,
		},
		"a bounded word": {
			change: func(d *design) { boundMask(d.spec) },
			want:   errRandom,
		},
		"a proof under a bounded word": {
			change: func(d *design) { boundMask(d.gadgets[0].Spec) },
			want:   errRandom,
		},
		"a proof under an assumption": {
			change: func(d *design) { d.gadgets[0].Spec.Assumed = []netlist.ID{netlist.One} },
			want:   errNarrowed,
		},
		"a reused mask": {
			change: func(d *design) { d.refreshAgain(fresh) },
			want:   errRandom,
		},
		"a mask that is also used a cycle later": {
			change: func(d *design) { d.refreshAgain(d.add(netlist.Reg, fresh, netlist.Zero)) },
			want:   errRandom,
		},
		"a constant for a mask": {
			change: func(d *design) { d.refreshAgain(netlist.Zero) },
			want:   errRandom,
		},
		"swapped inputs": {
			change: func(d *design) { d.gadgets[0].Pins[0] = []netlist.ID{share1, share0, fresh} },
			want:   errAligned,
		},
		"swapped outputs": {
			change: func(d *design) { d.spec.Outputs[0].Shares = swapped },
			want:   errAligned,
		},
		"logic on both share indices": {
			change: func(d *design) { d.add(netlist.And, out0, out1) },
			want:   errGlue,
		},
		"logic on a mask": {
			change: func(d *design) { d.add(netlist.Xor, out0, fresh) },
			want:   errGlue,
		},
		"logic on a wire inside the gadget": {
			change: func(d *design) { d.add(netlist.Xor, out0, masked0) },
			want:   errOutput,
		},
		"a reset that is driven by data": {
			change: func(d *design) { d.gadgets[0].Spec.Resets = []masking.Reset{{Input: share0}} },
			want:   errReset,
		},
	} {
		d := newDesign()
		c.change(d)
		got := Check(d.Netlist, d.spec, labels.Compute(d.Netlist, d.spec), d.question, d.gadgets)
		if !errors.Is(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestAProofModuloLessThanItsPortsHoldIsNotUsed(t *testing.T) {
	for modulus, want := range map[int64]error{3: errNarrowed, 4: nil} {
		proof := refresh()
		proof.Spec.Secrets[0].Shares = [][]netlist.ID{{share0, share0}, {share1, share1}}
		proof.Spec.Secrets[0].Modulus = big.NewInt(modulus)
		if _, got := proof.portRoles(); !errors.Is(got, want) {
			t.Errorf("two bits modulo %d: got %v, want %v", modulus, got, want)
		}
	}
}
