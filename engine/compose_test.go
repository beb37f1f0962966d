package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine"
	"masklint/engine/compose"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/oracle"
)

// gadget returns a circuit with the ports x0, x1, y0, y1, r, z0 and z1, whose gates build adds.
func gadget(build func(c *circuit, x, y [2]netlist.ID, r netlist.ID, i int) netlist.ID) *compose.Proof {
	c := &circuit{Netlist: netlist.Netlist{Gates: make([]netlist.Gate, 2)}}
	c.addSecret(2, 1, 0)
	c.addSecret(2, 1, 0)
	r := c.add(netlist.Input)
	z := []netlist.ID{build(c, [2]netlist.ID{2, 3}, [2]netlist.ID{4, 5}, r, 0), build(c, [2]netlist.ID{2, 3}, [2]netlist.ID{4, 5}, r, 1)}
	c.Ports = []netlist.Port{{Bits: []netlist.ID{2, 3, 4, 5, r}}, {Output: true, Bits: z}}
	c.spec.Randoms, c.spec.Outputs = []masking.Random{{Input: r}}, []masking.Sharing{{Shares: [][]netlist.ID{z[:1], z[1:]}}}
	return &compose.Proof{Netlist: &c.Netlist, Spec: &c.spec}
}

var piniGadgets = []*compose.Proof{
	// HPC2, which takes x a cycle after y.
	gadget(func(c *circuit, x, y [2]netlist.ID, r netlist.ID, i int) netlist.ID {
		reg := func(in netlist.ID) netlist.ID { return c.add(netlist.Reg, in) }
		own, masked := reg(c.add(netlist.And, x[i], reg(y[i]))), reg(c.add(netlist.And, x[i], reg(c.add(netlist.Xor, y[1-i], r))))
		return c.add(netlist.Xor, c.add(netlist.Xor, own, masked), reg(c.add(netlist.AndNot, reg(r), x[i])))
	}),
	// A refresh.
	gadget(func(c *circuit, x, _ [2]netlist.ID, r netlist.ID, i int) netlist.ID {
		return c.add(netlist.Reg, c.add(netlist.Xor, x[i], r))
	}),
	// PINI only while its inputs are held: the other share of y cancels against itself a cycle later.
	gadget(func(c *circuit, x, y [2]netlist.ID, _ netlist.ID, i int) netlist.ID {
		return c.add(netlist.Xor, x[i], c.add(netlist.Reg, c.add(netlist.Xor, y[1-i], c.add(netlist.Reg, y[1-i]))))
	}),
}

// randomComposition wires gadgets and share-wise logic together, now and then against the rule.
func randomComposition(seed uint64) (c *circuit, gadgets []compose.Gadget) {
	r := rand.New(rand.NewPCG(seed, 1))
	c = &circuit{Netlist: netlist.Netlist{Gates: make([]netlist.Gate, 2)}}
	c.addSecret(2, 1, 0)
	c.addSecret(2, 1, 0)
	for range 3 {
		c.spec.Randoms = append(c.spec.Randoms, masking.Random{Input: c.add(netlist.Input), Held: r.IntN(40) == 0})
	}
	sharings := [][2]netlist.ID{{2, 3}, {4, 5}}
	pick := func() [2]netlist.ID {
		s := sharings[max(r.IntN(len(sharings)), r.IntN(len(sharings)))]
		if r.IntN(16) == 0 {
			return [2]netlist.ID{s[1], s[0]}
		}
		return s
	}
	for i := range 2 + r.IntN(2) {
		x, y, mask := pick(), pick(), c.spec.Randoms[i].Input
		switch r.IntN(16) {
		case 0, 1:
			mask = c.spec.Randoms[0].Input
		case 2:
			mask = []netlist.ID{netlist.Zero, x[0]}[r.IntN(2)]
		}
		if r.IntN(4) == 0 {
			mask = c.add(netlist.Reg, mask)
		}
		g := compose.Gadget{Proof: piniGadgets[[]int{0, 0, 0, 0, 1, 1, 2}[r.IntN(7)]]}
		wires := []netlist.ID{0, 1, x[0], x[1], y[0], y[1], mask}
		for _, gate := range g.Netlist.Gates[len(wires):] {
			wires = append(wires, c.add(gate.Op, wires[gate.In[0]], wires[gate.In[1]]))
		}
		z := [2]netlist.ID{wires[g.Netlist.Ports[1].Bits[0]], wires[g.Netlist.Ports[1].Bits[1]]}
		g.Pins, g.Gates = [][]netlist.ID{wires[2:7], z[:]}, wires[7:]
		gadgets, sharings = append(gadgets, g), append(sharings, z)
		if op, other := []netlist.Op{netlist.Xor, netlist.And}[r.IntN(2)], pick(); r.IntN(2) == 0 {
			sharings = append(sharings, [2]netlist.ID{c.add(op, z[0], other[0]), c.add(op, z[1], other[1])})
		}
	}
	return c, gadgets
}

func TestTheRuleForPINIGadgetsAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	for _, proof := range piniGadgets {
		c := &circuit{Netlist: *proof.Netlist, spec: *proof.Spec}
		if got := analyze(t, engine.New(smt.Solvers{}), c, masking.Question{Model: masking.Glitch, Notion: masking.PINI}).Verdict; got != verdict.Secure {
			t.Fatalf("a gadget is %v: %+v", got, c)
		}
	}
	proved, caught := 0, map[string]int{}
	for seed := range *circuits {
		c, gadgets := randomComposition(seed)
		o := oracle.Circuit{Netlist: &c.Netlist, Spec: &c.spec}
		if o.Bits() > 14 {
			continue
		}
		err := compose.Check(&c.Netlist, &c.spec, labels.Compute(&c.Netlist, &c.spec), masking.Question{Model: masking.Glitch, Order: 1}, gadgets)
		switch leaks := slices.Contains(o.Enumerate(masking.Glitch), true); {
		case err == nil && leaks:
			t.Fatalf("seed %d: the rule proves a leaking circuit\n%+v", seed, c)
		case err == nil:
			proved++
		case leaks:
			caught[err.Error()]++
		}
	}
	if t.Log(proved, "proved; leaks kept out:", caught); proved == 0 || len(caught) < 4 {
		t.Error("too few conditions were exercised")
	}
}
