package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

const (
	// maxUnknown registers power up at any value, as the oracle follows each power-up on its own.
	maxUnknown = 3
	// In a careless gadget, one in slipRarity registers, masks and shares is wired wrongly.
	slipRarity      = 6
	minGadgetCycles = 2
	maxGadgetCycles = 6
)

type resetStyle int

const (
	initialValues resetStyle = iota
	asynchronousReset
	synchronousReset
	resetStyles
)

// shareWires holds one bit, with a wire for each share.
type shareWires []netlist.ID

// A randomGadget is a known gadget with some control round it, and at times a slip in its wiring.
type randomGadget struct {
	*circuit
	random *rand.Rand
	style  resetStyle
	reset  netlist.ID
	public netlist.ID
	// enable is that of most registers, or Zero.
	enable  netlist.ID
	control []netlist.ID
	inputs  []shareWires
	// masks has the unused ones first.
	masks    []netlist.ID
	unknown  int
	careless bool
}

func newRandomGadget(seed uint64, order int) *randomGadget {
	g := &randomGadget{circuit: newCircuit(), random: rand.New(rand.NewPCG(seed, 23))}
	g.style = resetStyle(g.random.IntN(int(resetStyles)))
	g.careless = g.oneIn(2)
	g.addInputs(order + 1)
	g.addControl()
	result := g.addDatapath()
	if g.oneIn(4) {
		g.addStrayLogic()
	}
	output := masking.Sharing{Name: "y"}
	for _, share := range result {
		output.Shares = append(output.Shares, []netlist.ID{share})
	}
	g.spec.Outputs = []masking.Sharing{output}
	return g
}

func choose[T any](random *rand.Rand, options ...T) T { return options[random.IntN(len(options))] }

func (g *randomGadget) oneIn(n int) bool { return g.random.IntN(n) == 0 }

func (g *randomGadget) slips() bool { return g.careless && g.oneIn(slipRarity) }

func (g *randomGadget) addInputs(shares int) {
	// The oracle has too few variables for a stream that runs through a reset.
	streaming := g.style == initialValues && shares == 2 && g.oneIn(3)
	for i, name := range []string{"a", "b"} {
		g.addSecret(shares, 1, 0)
		secret := &g.spec.Secrets[i]
		secret.Name = name
		secret.Streaming = streaming
		g.inputs = append(g.inputs, slices.Concat(secret.Shares...))
	}
	for range shares * (shares - 1) / 2 {
		mask := g.add(netlist.Input)
		g.masks = append(g.masks, mask)
		g.spec.Randoms = append(g.spec.Randoms, masking.Random{Input: mask, Held: g.oneIn(8)})
	}
	g.public = g.add(netlist.Input)
	if g.style != initialValues {
		g.reset = g.add(netlist.Input)
		g.spec.Resets = []masking.Reset{{Input: g.reset}}
	}
	if g.oneIn(2) {
		g.spec.Cycles = minGadgetCycles + g.random.IntN(maxGadgetCycles-minGadgetCycles+1)
	}
	if g.spec.Cycles > 0 && g.oneIn(2) {
		schedule := masking.Scheduled{Input: g.public}
		for range 1 + g.random.IntN(g.spec.Cycles) {
			schedule.Values = append(schedule.Values, masking.LevelOf(g.oneIn(2)))
		}
		g.spec.Schedule = []masking.Scheduled{schedule}
	}
}

// addControl adds one register beside the public input: a valid bit, a phase, or a flag of the first cycle.
func (g *randomGadget) addControl() {
	var state netlist.ID
	if g.oneIn(3) {
		state = g.newRegister()
		g.closeLoop(state, g.add(netlist.Not, state), true)
	} else {
		state = g.delayed(choose(g.random, g.public, netlist.One), true)
	}
	g.control = []netlist.ID{g.public, g.public, state, g.add(netlist.Not, state)}
	if g.oneIn(2) {
		g.enable = g.someControl()
	}
}

func (g *randomGadget) someControl() netlist.ID { return choose(g.random, g.control...) }

// newRegister adds one that closes a loop, and so comes before its input.
func (g *randomGadget) newRegister() netlist.ID { return g.add(netlist.Reg) }

func (g *randomGadget) closeLoop(register, next netlist.ID, isReset bool) {
	gate := g.registerGate(next, isReset)
	g.Gates[register] = gate
}

// delayed adds a register that closes no loop.
func (g *randomGadget) delayed(next netlist.ID, isReset bool) netlist.ID {
	gate := g.registerGate(next, isReset)
	g.Gates = append(g.Gates, gate)
	return netlist.ID(len(g.Gates) - 1)
}

// registerGate returns a register, and adds the logic of its reset. It starts at 0 once enough others are unknown.
func (g *randomGadget) registerGate(next netlist.ID, isReset bool) netlist.Gate {
	gate := netlist.Gate{Op: netlist.Reg, Init: netlist.InitZero, In: [3]netlist.ID{next}}
	gate.Async = isReset && g.style == asynchronousReset
	isCleared := isReset && g.style == synchronousReset
	if isCleared {
		gate.In[0] = g.add(netlist.AndNot, next, g.reset)
	}
	if (!isReset || isCleared) && g.unknown < maxUnknown {
		gate.Init = netlist.InitUnknown
		g.unknown++
	}
	return gate
}

func (g *randomGadget) wantsReset() bool { return !g.oneIn(4) }

// load connects a new register of shares or masks. The enable may be Zero, for none.
func (g *randomGadget) load(register, data, enable netlist.ID) {
	if enable != netlist.Zero {
		data = g.add(netlist.Mux, register, data, enable)
	}
	g.closeLoop(register, data, g.wantsReset())
}

// stage is a register of the pipeline. It may be missing, or have the wrong enable.
func (g *randomGadget) stage(data netlist.ID) netlist.ID {
	if g.slips() {
		return data
	}
	enable := g.enable
	if g.slips() {
		enable = g.someControl()
	}
	if enable == netlist.Zero {
		return g.delayed(data, g.wantsReset())
	}
	register := g.newRegister()
	g.load(register, data, enable)
	return register
}

// mask returns the next one, or by a slip any.
func (g *randomGadget) mask() netlist.ID {
	if g.slips() {
		return choose(g.random, g.masks...)
	}
	next := g.masks[0]
	g.masks = append(g.masks[1:], next)
	return next
}

// share returns one of a bit, or by a slip any.
func (g *randomGadget) share(bit shareWires, index int) netlist.ID {
	if g.slips() {
		return choose(g.random, bit...)
	}
	return bit[index]
}

// A core makes a sharing from two.
type core func(a, b shareWires) shareWires

// addDatapath returns the output sharing.
func (g *randomGadget) addDatapath() shareWires {
	a, b := g.inputs[0], g.inputs[1]
	linear := []core{g.refreshed, g.refreshed, g.sum}
	all := append(slices.Clip(linear), g.domProduct, g.domProduct)
	if len(a) == 2 {
		all = append(all, g.hpc2Product, g.hpc2Product)
	}
	// A product that circles for ever takes the engine's whole budget, and stays open.
	inLoop := linear
	if g.spec.Cycles > 0 && len(a) == 2 {
		inLoop = all
	}
	switch g.random.IntN(6) {
	case 0:
		return g.iterated(choose(g.random, inLoop...))
	case 1:
		return g.accumulated(choose(g.random, inLoop...)(a, b))
	}
	result := choose(g.random, all...)(a, b)
	return choose(g.random, slices.Clone, g.registered, g.captured)(result)
}

func (g *randomGadget) sum(a, b shareWires) (c shareWires) {
	for i := range a {
		c = append(c, g.add(netlist.Xor, a[i], g.share(b, i)))
	}
	return c
}

// refreshed adds a mask to each pair of shares.
func (g *randomGadget) refreshed(a, _ shareWires) shareWires {
	c := slices.Clone(a)
	for i := range a {
		for j := range i {
			mask := g.mask()
			c[i] = g.add(netlist.Xor, c[i], mask)
			c[j] = g.add(netlist.Xor, c[j], mask)
		}
	}
	return g.registered(c)
}

// product adds a term for each other share to the product of each share index.
func (g *randomGadget) product(a, b shareWires, term func(own, other, mask netlist.ID) netlist.ID) (c shareWires) {
	for i := range a {
		c = append(c, g.stage(g.add(netlist.And, a[i], b[i])))
		for j := range i {
			mask := g.mask()
			c[i] = g.add(netlist.Xor, c[i], term(a[i], g.share(b, j), mask))
			c[j] = g.add(netlist.Xor, c[j], term(a[j], g.share(b, i), mask))
		}
	}
	return c
}

func (g *randomGadget) domProduct(a, b shareWires) shareWires {
	return g.product(a, b, func(own, other, mask netlist.ID) netlist.ID {
		return g.stage(g.add(netlist.Xor, g.add(netlist.And, own, other), mask))
	})
}

func (g *randomGadget) hpc2Product(a, b shareWires) shareWires {
	return g.product(a, b, func(own, other, mask netlist.ID) netlist.ID {
		withoutOwn := g.add(netlist.AndNot, g.stage(mask), own)
		withOwn := g.add(netlist.And, g.stage(g.add(netlist.Xor, other, mask)), own)
		return g.add(netlist.Xor, g.stage(withoutOwn), g.stage(withOwn))
	})
}

// iterated feeds a core's result back as its first operand, unless the control loads the input.
func (g *randomGadget) iterated(round core) shareWires {
	var state shareWires
	for range g.inputs[0] {
		state = append(state, g.newRegister())
	}
	result := round(state, g.inputs[1])
	start := g.someControl()
	for i, register := range state {
		g.load(register, g.add(netlist.Mux, g.share(result, i), g.inputs[0][i], start), netlist.Zero)
	}
	return result
}

func (g *randomGadget) registered(bit shareWires) (later shareWires) {
	for _, share := range bit {
		later = append(later, g.stage(share))
	}
	return later
}

func (g *randomGadget) accumulated(bit shareWires) (total shareWires) {
	for _, share := range bit {
		register := g.newRegister()
		g.load(register, g.add(netlist.Xor, register, share), g.enable)
		total = append(total, register)
	}
	return total
}

// captured keeps a bit under an enable of its own, which may be the reset.
func (g *randomGadget) captured(bit shareWires) (kept shareWires) {
	enable := g.someControl()
	if g.style == synchronousReset && g.oneIn(2) {
		enable = g.add(netlist.And, g.reset, enable)
	}
	for _, share := range bit {
		register := g.newRegister()
		g.load(register, share, enable)
		kept = append(kept, register)
	}
	return kept
}

// addStrayLogic joins two wires that are not meant to meet, at once or in turns.
func (g *randomGadget) addStrayLogic() {
	someWire := func() netlist.ID { return firstInput + netlist.ID(g.random.IntN(len(g.Gates)-int(firstInput))) }
	if g.oneIn(2) {
		g.add(netlist.Xor, g.stage(someWire()), someWire())
	} else {
		g.stage(g.add(netlist.Mux, someWire(), someWire(), g.someControl()))
	}
}

func (g *randomGadget) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%+v\n", g.spec)
	for id := g.InputEnd(); int(id) < len(g.Gates); id++ {
		gate := &g.Gates[id]
		fmt.Fprintf(&text, "%d = %v%v", id, gate.Op, gate.Inputs())
		if gate.Init != netlist.InitUnknown {
			text.WriteString(" from 0")
		}
		if gate.Async {
			text.WriteString(", asynchronously")
		}
		text.WriteString("\n")
	}
	return text.String()
}
