package liberty

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"masklint/engine/rtlil"
)

// bank is an ff or a latch group, of one bit or more.
type bank struct {
	group
	// state and inverse are its two variables.
	state, inverse *signal
}

// addStorage declares all state before it builds any, since one group may read another.
func (b *builder) addStorage() {
	var banks []bank
	for _, g := range b.groups(b.cell, "ff", "ff_bank", "latch", "latch_bank") {
		banks = append(banks, b.declareBank(g))
	}
	var tables []stateTable
	for _, g := range b.groups(b.cell, "statetable") {
		tables = append(tables, b.declareTable(g))
	}
	if b.err != nil {
		return
	}
	for _, k := range banks {
		b.addBank(k)
	}
	for _, t := range tables {
		b.addTable(t)
	}
}

func (b *builder) declareBank(g group) bank {
	names := namesIn(g.values)
	width := 1
	if strings.HasSuffix(g.name.Text(), "_bank") && names != nil {
		last := len(names) - 1
		width, _ = strconv.Atoi(names[last]) // anything but a number gives 0, which is refused
		names = names[:last]
	}
	const variables = 2
	if len(names) != variables || width < 1 || width > maxWidth {
		b.refuse(g.name, "%s needs the names of its state and of the inverse, and a bank its width too", g.name.Text())
		return bank{}
	}
	from, to := b.bankRange(g, width)
	return bank{
		group:   g,
		state:   b.declareState(names[0], from, to),
		inverse: b.declareState(names[1], from, to),
	}
}

// bankRange numbers the bits of a bank like those of the bus that it stores.
func (b *builder) bankRange(g group, width int) (from, to int) {
	isSeparator := func(c rune) bool { return strings.ContainsRune(operators+spacing, c) }
	for name := range strings.FieldsFuncSeq(cmp.Or(g.text("next_state"), g.text("data_in")), isSeparator) {
		if s := b.pins[name]; s != nil && len(s.pins) == width {
			return s.from, s.to
		}
	}
	return 0, width - 1
}

func (b *builder) declareState(name string, from, to int) *signal {
	s := &signal{name: name, from: from, to: to}
	for range between(from, to) {
		s.pins = append(s.pins, &pin{name: name, progress: built, wire: b.wire()})
	}
	b.states[name] = s
	if !slices.ContainsFunc(b.ports, func(p *signal) bool { return p.name == name && p.pins[0].direction != internal }) {
		b.addNet(s)
	}
	return s
}

func (b *builder) addBank(k bank) {
	for _, name := range []string{"clocked_on_also", "enable_also"} {
		if value := k.attribute(name); value.Known() {
			b.refuse(value, "a second clock, as %s gives, is not supported", name)
		}
	}
	for i, p := range k.state.pins {
		l := lane{index: i, of: len(k.state.pins)}
		if strings.HasPrefix(k.name.Text(), "ff") {
			b.addFlipFlop(k.group, l, p.wire)
		} else {
			b.addLatch(k.group, l, p.wire)
		}
		b.addInverse(k.group, l, p.wire, k.inverse.pins[i].wire)
	}
}

// addInverse drives a bank's second variable. Under both clear and preset, it may equal the first.
func (b *builder) addInverse(g group, l lane, state, inverse rtlil.Bit) {
	value := b.not(state)
	level := g.text("clear_preset_var2")
	isLatch := strings.HasPrefix(g.name.Text(), "latch")
	// A flip-flop's clear and preset are resets, which the check holds inactive; a latch's are data.
	if isLatch && (level == "L" || level == "H") && g.attribute("clear").Known() && g.attribute("preset").Known() {
		both := b.and(b.required(g, "clear", l), b.required(g, "preset", l))
		value = b.gate("$_MUX_", wiring{"A": value, "B": constant(level == "H"), "S": both})
	}
	b.add("$_BUF_", wiring{"A": value, "Y": inverse})
}

func constant(high bool) rtlil.Bit {
	if high {
		return rtlil.One
	}
	return rtlil.Zero
}

func (b *builder) required(g group, name string, l lane) rtlil.Bit {
	text := g.attribute(name)
	if !text.Known() {
		b.refuse(g.name, "%s lacks %s", g.name.Text(), name)
		return rtlil.Zero
	}
	return b.evaluate(text, l)
}

func (b *builder) addFlipFlop(g group, l lane, state rtlil.Bit) {
	ports := wiring{"C": b.required(g, "clocked_on", l), "D": b.required(g, "next_state", l), "Q": state}
	kind := "$_DFF_P_"
	clears := g.attribute("clear").Known()
	presets := g.attribute("preset").Known()
	switch {
	case clears && presets:
		kind = "$_DFFSR_PPP_"
		ports["S"] = b.required(g, "preset", l)
		ports["R"] = b.required(g, "clear", l)
		if presetWins(g) {
			ports["R"] = b.and(ports["R"], b.not(ports["S"]))
		}
	case clears:
		kind = "$_DFF_PP0_"
		ports["R"] = b.required(g, "clear", l)
	case presets:
		kind = "$_DFF_PP1_"
		ports["R"] = b.required(g, "preset", l)
	}
	b.add(kind, ports)
}

func presetWins(g group) bool { return g.text("clear_preset_var1") == "H" }

// addLatch makes clear and preset open the latch. One that has only those needs neither data nor an enable.
func (b *builder) addLatch(g group, l lane, state rtlil.Bit) {
	open := rtlil.Zero
	data := rtlil.Zero
	if g.attribute("enable").Known() || g.attribute("data_in").Known() {
		open = b.required(g, "enable", l)
		data = b.required(g, "data_in", l)
	}
	weakestFirst := []string{"preset", "clear"}
	if presetWins(g) {
		slices.Reverse(weakestFirst)
	}
	for _, name := range weakestFirst {
		if !g.attribute(name).Known() {
			continue
		}
		control := b.required(g, name, l)
		open = b.or(open, control)
		if name == "preset" {
			data = b.or(data, control)
		} else {
			data = b.and(data, b.not(control))
		}
	}
	b.latch(open, data, state)
}

func (b *builder) latch(open, data, state rtlil.Bit) {
	b.add("$_DLATCH_P_", wiring{"E": open, "D": data, "Q": state})
}
