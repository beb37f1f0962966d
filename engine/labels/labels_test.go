package labels_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// The wires of a circuit in which the shares meet behind a register.
const (
	share0 netlist.ID = netlist.One + 1 + iota
	share1
	mask
	masked
	stored
	met
	inverted
	widened
	kept
)

var gadget = &netlist.Netlist{Gates: []netlist.Gate{
	share0:   {Op: netlist.Input},
	share1:   {Op: netlist.Input},
	mask:     {Op: netlist.Input},
	masked:   {Op: netlist.Xor, In: [3]netlist.ID{share0, mask}},
	stored:   {Op: netlist.Reg, In: [3]netlist.ID{masked}},
	met:      {Op: netlist.And, In: [3]netlist.ID{stored, share1}},
	inverted: {Op: netlist.Not, In: [3]netlist.ID{met}},
	widened:  {Op: netlist.Or, In: [3]netlist.ID{inverted, mask}},
	kept:     {Op: netlist.Reg, In: [3]netlist.ID{widened}},
}}

var spec = &masking.Spec{
	Secrets: []masking.Secret{{Sharing: masking.Sharing{Shares: [][]netlist.ID{{share0}, {share1}}}}},
	Randoms: []masking.Random{{Input: mask}},
}

func TestARegisterCutsALabelWithinOneCycleOnly(t *testing.T) {
	l := labels.Compute(gadget, spec)
	if l.AllCycles[met] != 0b11|labels.Random || l.OneCycle[met] != 0b10 {
		t.Errorf("the labels are %b, and %b in one cycle", l.AllCycles[met], l.OneCycle[met])
	}
}

func TestTheResultHasAnOriginWhereTheSharesMeet(t *testing.T) {
	result := labels.Compute(gadget, spec).Result()
	if result.Verdict != verdict.Unknown || len(result.Origins) != 1 || result.Origins[0].Wire != met {
		t.Errorf("got %v with the origins %+v", result.Verdict, result.Origins)
	}
	if got := result.Wires[stored]; got != (verdict.Wire{Verdict: verdict.Secure, Shares: 0b01, Random: true}) {
		t.Errorf("the masked share is %+v", got)
	}
	want := verdict.Structure{
		Cells:         6,
		FlipFlops:     2,
		MultiCycle:    4,
		RegisterDepth: 2,
		Convergence:   1,
		Downstream:    1,
		Amplification: 1,
		Register:      1,
	}
	if result.Structure != want {
		t.Errorf("got %+v, want %+v", result.Structure, want)
	}
}

// randomNetlist has the gadget's inputs. Its registers may read any wire, and so close loops.
func randomNetlist(seed uint64) *netlist.Netlist {
	const size = 16
	random := rand.New(rand.NewPCG(seed, 0))
	n := &netlist.Netlist{Gates: slices.Clone(gadget.Gates[:gadget.InputEnd()])}
	for id := n.InputEnd(); id < size; id++ {
		earlier := func() netlist.ID { return netlist.ID(random.IntN(int(id))) }
		g := netlist.Gate{Op: netlist.Xor, In: [3]netlist.ID{earlier(), earlier()}}
		if random.IntN(3) == 0 {
			g = netlist.Gate{Op: netlist.Reg, In: [3]netlist.ID{netlist.ID(random.IntN(size))}}
		}
		n.Gates = append(n.Gates, g)
	}
	return n
}

func TestAWireIsFlaggedExactlyIfBothSharesAndAConvergenceFeedIt(t *testing.T) {
	for seed := range uint64(500) {
		n := randomNetlist(seed)
		l := labels.Compute(n, spec)
		for id := range netlist.ID(len(n.Gates)) {
			feeds := n.Feeding(id)
			behindConvergence := slices.ContainsFunc(l.Convergences(), func(c netlist.ID) bool { return feeds[c] })
			if want := feeds[share0] && feeds[share1]; l.Flagged(id) != want || behindConvergence != want {
				t.Fatalf("seed %d: wire %d has the label %b in %+v", seed, id, l.AllCycles[id], n)
			}
		}
	}
}
