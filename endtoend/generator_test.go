package endtoend

import (
	"fmt"
	"math/rand/v2"
)

const (
	// The truth is exponential in the registers that hold shares or masks, and in those that power up unknown.
	maxDataRegisters  = 5
	maxUnknownAtStart = 3
	maxCycles         = 10
	maxScheduleLength = 4
	maxExtraGates     = 2
)

var models = []model{
	{name: "stable"},
	{name: "stable"},
	{name: "transition", transition: true},
	{name: "glitch", glitch: true},
	{name: "glitch+transition", glitch: true, transition: true},
}

// A generator makes one project.
type generator struct {
	*project
	random  *rand.Rand
	without features
	text    sourceText

	// resetKinds are those that a register of this project may have.
	resetKinds     []resetKind
	dataRegisters  int
	unknownAtStart int
	// These control signals are made when they are first needed.
	enable, resetting, starting *signal
	counter                     *counter
}

func generate(seed uint64, without features) *project {
	p := &project{
		seed:    seed,
		prefix:  fmt.Sprintf("p%d_", seed),
		files:   map[string]string{},
		defines: map[string]bool{},
		order:   1,
	}
	g := &generator{project: p, random: rand.New(rand.NewPCG(seed, 0)), without: without}
	g.model = pick(g, models...)
	if g.oneIn(2) {
		g.cycles = 1 + g.random.IntN(maxCycles)
	}
	g.planFiles()
	g.addReset()
	g.chooseConstruct()
	circuit := pick(g, g.remasking, g.remasking, g.remasking, g.remasking, g.timeSharing, g.timeSharing, g.timeSharing,
		g.loadOnce, g.loadOnce, g.domainOrientedAnd, g.domainOrientedAnd, g.threeShares, g.keptMask)
	if g.wantsToOutlastReset() {
		circuit = g.loadDuringReset
	}
	if g.construct != nil && g.oneIn(2) {
		circuit = g.unmasking
	}
	circuit()
	g.addExtraGates()
	g.writeFiles()
	return p
}

func pick[T any](g *generator, options ...T) T { return options[g.random.IntN(len(options))] }

func (g *generator) oneIn(n int) bool { return g.random.IntN(n) == 0 }

// remasking joins two shares, one of them behind a mask. It is sound as long as the mask arrives.
func (g *generator) remasking() {
	a := g.addSecret("a", 2)
	mask := g.stages(g.addMask(), 1)
	masked := g.maskedUnlessMacro(g.stages(a[0], 1), mask)
	if !g.oneIn(4) {
		masked = g.addDataRegister(masked)
	}
	g.join(g.stages(masked, 1), g.stages(a[1], 1))
}

// unmasking joins two shares without a mask, so that a construct which loses one of them hides a leak.
func (g *generator) unmasking() {
	a := g.addSecret("a", 2)
	g.join(g.stages(a[0], 1), g.stages(a[1], 1))
}

// timeSharing lets two shares onto one wire. It is sound if the control keeps them apart.
func (g *generator) timeSharing() {
	a := g.addSecret("a", 2)
	first := g.stages(g.and(g.someControl(), a[0]), 2)
	second := g.stages(g.and(g.someControl(), a[1]), 1)
	g.stages(g.join(first, second), 1)
}

// loadOnce keeps two shares from the start, perhaps behind a mask that was drawn then.
func (g *generator) loadOnce() {
	a := g.addSecret("a", 2)
	load := g.startingFlag()
	if g.isClockedInReset() && g.oneIn(2) {
		load = g.resettingFlag()
	}
	first := a[0]
	if !g.oneIn(3) {
		first = g.maskedUnlessMacro(first, g.maybeLoaded(g.addMask(), load))
	}
	g.join(g.addLoadedRegister(first, load), g.maybeLoaded(a[1], load))
}

func (g *generator) maybeLoaded(data, load *signal) *signal {
	if g.oneIn(2) {
		return data
	}
	return g.addLoadedRegister(data, load)
}

// loadDuringReset keeps shares that get into registers without a reset only if the reset has enough clock edges.
func (g *generator) loadDuringReset() {
	g.outlasted = true
	a := g.addSecret("a", 2)
	first := a[0]
	if g.oneIn(3) {
		first = g.maskedUnlessMacro(first, g.addMask())
	}
	if !g.isClockedInReset() {
		g.join(g.loadedLate(first), g.maybeLoaded(a[1], g.startingFlag()))
		return
	}
	// One port writes two registers in turn.
	address := pick(g, g.freeInput, g.freeInput, g.freeInput, g.someControl)()
	first = g.addUnresetRegister(first, g.and(g.resettingFlag(), address))
	other := g.and(g.resettingFlag(), g.not(address))
	if g.oneIn(2) {
		g.join(first, g.addUnresetRegister(a[1], other))
	} else {
		g.join(g.addUnresetRegister(first, other), a[1])
	}
}

// loadedLate takes the data at the start, from a pipeline that is full only if the clock has run before.
func (g *generator) loadedLate(data *signal) *signal {
	for range 1 + g.random.IntN(2) {
		data = g.addUnresetRegister(data, nil)
	}
	return g.addUnresetRegister(data, g.startingFlag())
}

// domainOrientedAnd makes one output share of a DOM multiplier.
func (g *generator) domainOrientedAnd() {
	a := g.addSecret("a", 2)
	b := g.addSecret("b", 2)
	cross := g.maskedUnlessMacro(g.and(a[0], b[1]), g.stages(g.addMask(), 1))
	inner := g.stages(g.and(a[0], b[0]), 1)
	g.join(inner, g.addDataRegister(cross))
}

// threeShares puts two shares behind one mask, and the third behind another, or behind the same one again.
func (g *generator) threeShares() {
	g.order = 2
	a := g.addSecret("a", 3)
	mask := g.addMask()
	g.xor(g.addDataRegister(g.maskedUnlessMacro(a[0], mask)), a[1])
	if g.oneIn(2) {
		mask = g.addMask()
	}
	g.join(g.stages(mask, 2), a[2])
}

// keptMask is threeShares with a mask that waits for a counter. If it is used twice, it takes two probes
// that are as far apart to see the secret.
func (g *generator) keptMask() {
	g.order = 2
	g.addCounter(maxCounterWidth)
	a := g.addSecret("a", 3)
	mask := g.addInput("r", freshMask)
	g.xor(g.addLoadedRegister(g.xor(a[0], mask), nil), a[1])
	if g.oneIn(4) {
		mask = g.addMask()
	}
	kept := g.addLoadedRegister(mask, g.counterPhase())
	g.xor(g.and(g.counterPhase(), kept), a[2])
}

// stages passes a value through up to the given number of registers and gates.
func (g *generator) stages(value *signal, most int) *signal {
	for range g.random.IntN(most + 1) {
		stage := pick(g, g.addDataRegister, g.addDataRegister, g.addDataRegister, g.addDataRegister,
			g.addAccumulator, g.gated, g.not)
		value = stage(value)
	}
	return value
}

func (g *generator) gated(value *signal) *signal { return g.and(g.someControl(), value) }

// addExtraGates adds logic that follows no plan.
func (g *generator) addExtraGates() {
	for range g.random.IntN(maxExtraGates + 1) {
		data := g.namedData()
		order := g.random.Perm(len(data))
		operation := pick(g, g.xor, g.and, g.or, g.multiplexed)
		operation(data[order[0]], data[order[1]])
	}
}

func (g *generator) addSignal(name string, r role) *signal {
	bit := word(1) << len(g.signals)
	if bit == 0 {
		panic(fmt.Sprintf("seed %d: the signals do not fit a word", g.seed))
	}
	s := &signal{name: name, bit: bit, role: r, leastGlitch: bit, mostGlitch: bit}
	g.signals = append(g.signals, s)
	return s
}

func (g *generator) newName(stem string) string { return fmt.Sprint(stem, len(g.signals)) }

func (g *generator) addInput(name string, r role) *signal {
	input := g.addSignal(name, r)
	input.control = r == publicInput || r == resetPin
	return input
}

func (g *generator) addSecret(name string, count int) []*signal {
	var shares []*signal
	for index := range count {
		shares = append(shares, g.addInput(fmt.Sprint(name, index), share))
	}
	g.secrets = append(g.secrets, secret{name: name, shares: shares})
	return shares
}

func (g *generator) addMask() *signal {
	return g.addInput(g.newName("r"), pick(g, freshMask, freshMask, heldMask))
}

// addGateSignal adds the output of some logic, and no text.
func (g *generator) addGateSignal(operands ...*signal) *signal {
	out := g.addSignal(g.newName("net"), gate)
	out.control = true
	out.mostGlitch = 0
	for _, operand := range operands {
		out.control = out.control && operand.control
		out.mostGlitch |= operand.mostGlitch
	}
	return out
}

// addGate declares a wire that the expression drives, in the top module or in a child of its own.
func (g *generator) addGate(expression string, operands ...*signal) *signal {
	out := g.addGateSignal(operands...)
	g.declare("wire " + out.name + ";")
	assignment := fmt.Sprintf("assign %s = %s;", out.name, expression)
	if g.oneIn(childRarity) {
		g.addChild(out.name, namesOf(operands), assignment)
	} else {
		g.addStatement(assignment)
	}
	return out
}

// xor passes every glitch, whatever its operands are.
func (g *generator) xor(a, b *signal) *signal {
	out := g.addGate(a.name+" ^ "+b.name, a, b)
	out.leastGlitch = a.leastGlitch | b.leastGlitch
	return out
}

func (g *generator) not(a *signal) *signal {
	out := g.addGate("~"+a.name, a)
	out.leastGlitch = a.leastGlitch
	return out
}

func (g *generator) and(a, b *signal) *signal { return g.addBlockingGate("&", a, b) }

func (g *generator) or(a, b *signal) *signal { return g.addBlockingGate("|", a, b) }

// addBlockingGate adds a gate in which a constant operand would shut the other out. Shares and masks never are one.
func (g *generator) addBlockingGate(operator string, a, b *signal) *signal {
	out := g.addGate(a.name+" "+operator+" "+b.name, a, b)
	for _, operand := range []*signal{a, b} {
		if operand.control || !operand.isInput() {
			return out
		}
	}
	out.leastGlitch = a.bit | b.bit
	return out
}

func (g *generator) multiplexed(a, b *signal) *signal {
	selector := g.someControl()
	return g.addGate(fmt.Sprintf("%s ? %s : %s", selector.name, a.name, b.name), selector, a, b)
}

// maskedUnlessMacro masks a value, but often leaves it to the preprocessor whether the mask is used.
func (g *generator) maskedUnlessMacro(value, mask *signal) *signal {
	if g.without[macrosFeature] || g.oneIn(3) {
		return g.xor(value, mask)
	}
	return g.addGate(g.eitherByMacro(value.name+" ^ "+mask.name, value.name), value, mask)
}
