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

// sharedBit is a bit's two shares.
type sharedBit [2]netlist.ID

// addSharedBit adds a secret of one bit.
func (c *circuit) addSharedBit() sharedBit {
	c.addSecret(2, 1, 0)
	shares := c.spec.Secrets[len(c.spec.Secrets)-1].Shares
	return sharedBit{shares[0][0], shares[1][0]}
}

// gadget returns a circuit with the ports x0, x1, y0, y1, r, z0 and z1. build adds the gates of share i of z.
func gadget(build func(c *circuit, x, y sharedBit, r netlist.ID, i int) netlist.ID) *compose.Proof {
	c := newCircuit()
	x := c.addSharedBit()
	y := c.addSharedBit()
	r := c.add(netlist.Input)
	z := []netlist.ID{build(c, x, y, r, 0), build(c, x, y, r, 1)}
	c.Ports = []netlist.Port{{Bits: []netlist.ID{x[0], x[1], y[0], y[1], r}}, {Output: true, Bits: z}}
	c.spec.Randoms = []masking.Random{{Input: r}}
	c.spec.Outputs = []masking.Sharing{{Shares: [][]netlist.ID{z[:1], z[1:]}}}
	return &compose.Proof{Netlist: &c.Netlist, Spec: &c.spec}
}

// hpc2 takes x a cycle after y.
var hpc2 = gadget(func(c *circuit, x, y sharedBit, r netlist.ID, i int) netlist.ID {
	reg := func(in netlist.ID) netlist.ID { return c.add(netlist.Reg, in) }
	own := reg(c.add(netlist.And, x[i], reg(y[i])))
	masked := reg(c.add(netlist.And, x[i], reg(c.add(netlist.Xor, y[1-i], r))))
	products := c.add(netlist.Xor, own, masked)
	correction := reg(c.add(netlist.AndNot, reg(r), x[i]))
	return c.add(netlist.Xor, products, correction)
})

var refresh = gadget(func(c *circuit, x, _ sharedBit, r netlist.ID, i int) netlist.ID {
	return c.add(netlist.Reg, c.add(netlist.Xor, x[i], r))
})

// unbalanced is PINI only while its inputs are held: the other share of y cancels against itself a cycle later.
var unbalanced = gadget(func(c *circuit, x, y sharedBit, _ netlist.ID, i int) netlist.ID {
	return c.add(netlist.Xor, x[i], c.add(netlist.Reg, c.add(netlist.Xor, y[1-i], c.add(netlist.Reg, y[1-i]))))
})

// instantiate copies a gadget's gates into the circuit, and returns its output.
func (c *circuit) instantiate(proof *compose.Proof, x, y sharedBit, mask netlist.ID) (compose.Gadget, sharedBit) {
	inputs := []netlist.ID{x[0], x[1], y[0], y[1], mask}
	wires := append([]netlist.ID{netlist.Zero, netlist.One}, inputs...)
	firstGate := len(wires)
	for _, gate := range proof.Netlist.Gates[firstGate:] {
		wires = append(wires, c.add(gate.Op, wires[gate.In[0]], wires[gate.In[1]]))
	}
	outputs := proof.Netlist.Ports[1].Bits
	z := sharedBit{wires[outputs[0]], wires[outputs[1]]}
	return compose.Gadget{Proof: proof, Pins: [][]netlist.ID{inputs, z[:]}, Gates: wires[firstGate:]}, z
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// pickMask mostly gives a gadget its own random bit; else that of the first gadget, a constant or a share.
func (c *circuit) pickMask(r *rand.Rand, own int, share netlist.ID) netlist.ID {
	mask := c.spec.Randoms[own].Input
	switch r.IntN(16) {
	case 0, 1:
		mask = c.spec.Randoms[0].Input
	case 2:
		mask = oneOf(r, netlist.Zero, share)
	}
	if r.IntN(4) == 0 {
		return c.add(netlist.Reg, mask)
	}
	return mask
}

// randomComposition wires gadgets and share-wise logic together, now and then against the rule.
func randomComposition(seed uint64) (c *circuit, gadgets []compose.Gadget) {
	r := rand.New(rand.NewPCG(seed, 1))
	c = newCircuit()
	sharings := []sharedBit{c.addSharedBit(), c.addSharedBit()}
	for range 3 {
		c.spec.Randoms = append(c.spec.Randoms, masking.Random{Input: c.add(netlist.Input), Held: r.IntN(40) == 0})
	}
	// pick prefers later sharings, and now and then swaps the shares.
	pick := func() sharedBit {
		s := sharings[max(r.IntN(len(sharings)), r.IntN(len(sharings)))]
		if r.IntN(16) == 0 {
			return sharedBit{s[1], s[0]}
		}
		return s
	}
	for i := range 2 + r.IntN(2) {
		x, y := pick(), pick()
		mask := c.pickMask(r, i, x[0])
		g, z := c.instantiate(oneOf(r, hpc2, hpc2, hpc2, hpc2, refresh, refresh, unbalanced), x, y, mask)
		gadgets = append(gadgets, g)
		sharings = append(sharings, z)
		op := oneOf(r, netlist.Xor, netlist.And)
		other := pick()
		if r.IntN(2) == 0 {
			sharings = append(sharings, sharedBit{c.add(op, z[0], other[0]), c.add(op, z[1], other[1])})
		}
	}
	return c, gadgets
}

func TestTheRuleForPINIGadgetsAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	for _, proof := range []*compose.Proof{hpc2, refresh, unbalanced} {
		c := &circuit{Netlist: *proof.Netlist, spec: *proof.Spec}
		pini := masking.Question{Model: masking.Glitch, Notion: masking.PINI}
		if got := analyze(t, engine.New(smt.Solvers{}), c, pini).Verdict; got != verdict.Secure {
			t.Fatalf("a gadget is %v: %+v", got, c)
		}
	}
	const maxEnumeratedBits, minConditions = 14, 4
	question := masking.Question{Model: masking.Glitch, Order: 1}
	proved := 0
	caught := map[string]int{}
	for seed := range *circuits {
		c, gadgets := randomComposition(seed)
		o := oracle.Circuit{Netlist: &c.Netlist, Spec: &c.spec}
		if o.Bits() > maxEnumeratedBits {
			continue
		}
		err := compose.Check(&c.Netlist, &c.spec, labels.Compute(&c.Netlist, &c.spec), question, gadgets)
		switch leaks := slices.Contains(o.Enumerate(masking.Glitch), true); {
		case err == nil && leaks:
			t.Fatalf("seed %d: the rule proves a leaking circuit\n%+v", seed, c)
		case err == nil:
			proved++
		case leaks:
			caught[err.Error()]++
		}
	}
	t.Log(proved, "proved; leaks kept out:", caught)
	if proved == 0 || len(caught) < minConditions {
		t.Error("too few conditions were exercised")
	}
}
