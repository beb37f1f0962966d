package endtoend

import "fmt"

const maxCounterWidth = 4

// storage describes how a register is written.
type storage struct {
	name  string
	width int
	// next is an expression over reads.
	next  string
	reads []*signal
	// enable may be nil. With clockGate, it acts through a latch and an AND.
	enable    *signal
	clockGate bool
	// clear is a synchronous clear by a control signal, or nil.
	clear *signal
	reset resetKind
	// start is the value of the reset, and with initial that of the declaration.
	start   int
	initial bool
}

type counter struct {
	name string
	bits []*signal
}

// startingFlag is 1 during reset and in cycle 0, and never again.
func (g *generator) startingFlag() *signal {
	if g.starting != nil {
		return g.starting
	}
	start := g.random.IntN(2)
	g.starting = g.addConstantFed(pick(g, g.resetKinds...), start)
	if start == 0 {
		g.starting = g.not(g.starting)
	}
	return g.starting
}

// addConstantFed adds a register that starts at one value and is fed the other.
func (g *generator) addConstantFed(kind resetKind, start int) *signal {
	out := g.addRegister(true)
	g.drive(out, storage{next: fmt.Sprintf("1'b%d", 1-start), reset: kind, start: start, initial: kind == noReset})
	return out
}

// someControl returns a public signal.
func (g *generator) someControl() *signal {
	source := pick(g, g.enableInput, g.enableInput, g.enableInput, g.counterPhase, g.counterPhase, g.startingFlag,
		g.stickyFlag)
	control := source()
	if g.oneIn(4) {
		return g.not(control)
	}
	if g.oneIn(4) && !g.without[macrosFeature] {
		return g.addGate(g.eitherByMacro(control.name, pick(g, "1'b0", "1'b1", "~"+control.name)), control)
	}
	return control
}

// enableInput is free, tied or scheduled.
func (g *generator) enableInput() *signal {
	if g.enable != nil {
		return g.enable
	}
	g.freeInput()
	length := pick(g, 0, 0, 1)
	if g.cycles > 0 && g.oneIn(2) {
		length = min(g.cycles, 2+g.random.IntN(maxScheduleLength-1))
	}
	for range length {
		g.enable.schedule = append(g.enable.schedule, g.random.IntN(2))
	}
	return g.enable
}

// freeInput is the enable, which it leaves to the adversary. It must be the first to use it.
func (g *generator) freeInput() *signal {
	g.enable = g.addInput("en", publicInput)
	return g.enable
}

// stickyFlag is fed a constant, but may have to wait for an enable or a gated clock.
func (g *generator) stickyFlag() *signal {
	wait := pick(g, g.enableInput, g.counterPhase)
	s := storage{next: pick(g, "1'b0", "1'b1"), enable: wait(), clockGate: g.wantsClockGate()}
	g.chooseStart(&s)
	out := g.addRegister(true)
	g.drive(out, s)
	return out
}

// counterPhase is 1 at one value of the project's counter.
func (g *generator) counterPhase() *signal {
	if g.counter == nil {
		g.addCounter(2 + g.random.IntN(maxCounterWidth-1))
	}
	width := len(g.counter.bits)
	phase := g.addSignal(g.newName("net"), gate)
	phase.control = true
	g.declare("wire " + phase.name + ";")
	g.addStatement(fmt.Sprintf("assign %s = %s == %d'd%d;", phase.name, g.counter.name, width, g.random.IntN(1<<width)))
	return phase
}

// addCounter adds one that wraps, or one that stops at its largest value.
func (g *generator) addCounter(width int) {
	const wrapping, stopping = "count + 1'b1", "&count ? count : count + 1'b1"
	s := storage{name: "count", width: width, reset: pick(g, g.resetKinds...)}
	s.next = pick(g, wrapping, wrapping, stopping)
	if s.next == wrapping && g.wantsToOutlastReset() {
		s.reset = noReset
		g.outlasted = true
	}
	s.initial = s.reset == noReset
	g.counter = &counter{name: s.name}
	for index := range s.width {
		bit := g.addSignal(fmt.Sprintf("%s[%d]", s.name, index), register)
		bit.control = true
		bit.variable = bit.name
		g.counter.bits = append(g.counter.bits, bit)
	}
	g.declare(s.declaration())
	g.addStatement(g.process(s))
}

// addDataRegister adds a register of any kind, or nothing once there are too many.
func (g *generator) addDataRegister(data *signal) *signal {
	if g.dataRegisters >= maxDataRegisters {
		return data
	}
	if g.oneIn(3) {
		return g.addLoadedRegister(data, g.someControl())
	}
	return g.addLoadedRegister(data, nil)
}

// addLoadedRegister adds a register that takes the data while enable, which may be nil, is 1.
func (g *generator) addLoadedRegister(data, enable *signal) *signal {
	const clearRarity = 10
	s := storage{next: data.name, reads: []*signal{data}, enable: enable}
	if enable != nil {
		s.clockGate = g.wantsClockGate()
	}
	if g.oneIn(clearRarity) {
		s.clear = g.someControl()
	}
	g.chooseStart(&s)
	out := g.addRegister(false)
	out.loads = data
	g.drive(out, s)
	return out
}

// addAccumulator adds a register that feeds back. It always has a first value, as it would never settle in reset.
func (g *generator) addAccumulator(data *signal) *signal {
	if g.dataRegisters >= maxDataRegisters {
		return data
	}
	out := g.addRegister(false)
	out.loads = g.xor(out, data)
	kind := pick(g, g.resetKinds...)
	g.drive(out, storage{next: out.loads.name, reads: []*signal{out.loads}, reset: kind, initial: kind == noReset})
	return out
}

func (g *generator) wantsClockGate() bool { return g.oneIn(3) && !g.without[clockGatesFeature] }

// chooseStart picks a reset or an initial value, or neither.
func (g *generator) chooseStart(s *storage) {
	s.start = pick(g, 0, 0, 1)
	if g.oneIn(2) {
		s.reset = pick(g, g.resetKinds...)
	}
	s.initial = s.reset == noReset && (g.oneIn(4) || g.unknownAtStart >= maxUnknownAtStart)
	if s.reset == noReset && !s.initial {
		g.unknownAtStart++
	}
	keeps := s.enable != nil && (s.reset == noReset || s.reset == synchronous && s.clockGate)
	if !keeps || !g.isClockedInReset() || s.enable == g.starting || s.enable == g.resetting {
		return
	}
	if g.wantsToOutlastReset() {
		g.outlasted = true
	} else {
		s.enable = g.or(s.enable, g.resettingFlag())
	}
}

// addUnresetRegister is addLoadedRegister for one that has no reset. It may have an initial value.
func (g *generator) addUnresetRegister(data, enable *signal) *signal {
	out := g.addRegister(false)
	out.loads = data
	g.drive(out, storage{next: data.name, reads: []*signal{data}, enable: enable, initial: g.oneIn(4)})
	return out
}

func (g *generator) addRegister(control bool) *signal {
	out := g.addSignal(g.newName("q"), register)
	out.control = control
	if !control {
		g.dataRegisters++
	}
	return out
}

// drive writes a register of one bit, in the top module or in a child of its own.
func (g *generator) drive(out *signal, s storage) {
	s.name = out.name
	if !g.oneIn(childRarity) {
		out.variable = s.name
		g.declare(s.declaration())
		g.addStatement(g.process(s))
		return
	}
	s.name = out.name + "_stored"
	inputs := append([]string{"clk"}, namesOf(s.reads)...)
	for _, control := range []*signal{s.enable, s.clear} {
		if control != nil {
			inputs = append(inputs, control.name)
		}
	}
	if s.reset != noReset {
		inputs = append(inputs, g.reset.line.name)
	}
	g.declare("wire " + out.name + ";")
	body := fmt.Sprintf("%s\n%s\nassign %s = %s;", s.declaration(), g.process(s), out.name, s.name)
	out.variable = g.addChild(out.name, inputs, body) + "." + s.name
}

func (s storage) declaration() string {
	text := "logic " + s.name
	if s.width > 1 {
		text = fmt.Sprintf("logic [%d:0] %s", s.width-1, s.name)
	}
	if s.initial {
		text += " = " + s.startValue()
	}
	return text + ";"
}

func (s storage) startValue() string { return fmt.Sprintf("%d'd%d", max(s.width, 1), s.start) }

// process returns the block that writes a register, after its clock gate if it has one.
func (g *generator) process(s storage) string {
	clockGate := ""
	events := "posedge clk"
	update := fmt.Sprintf("%s <= %s;", s.name, s.next)
	if s.clockGate {
		clockGate = fmt.Sprintf("logic %[1]s_open;\nalways_latch if (!clk) %[1]s_open = %[2]s;\n"+
			"wire %[1]s_clk = clk & %[1]s_open;\n", s.name, s.enable.name)
		events = "posedge " + s.name + "_clk"
	} else if s.enable != nil {
		update = fmt.Sprintf("if (%s) %s", s.enable.name, update)
	}
	if s.clear != nil {
		update = fmt.Sprintf("if (%s) %s <= '0; else %s", s.clear.name, s.name, update)
	}
	if s.reset != noReset {
		update = fmt.Sprintf("if (%s) %s <= %s; else %s", g.resetIsActive(), s.name, s.startValue(), update)
	}
	if s.reset == asynchronous {
		events += " or " + g.resetEdge()
	}
	// always_ff allows no other writer, and an initial value is one to some tools.
	keyword := "always_ff"
	if s.initial {
		keyword = "always"
	}
	return fmt.Sprintf("%s%s @(%s) %s", clockGate, keyword, events, update)
}
