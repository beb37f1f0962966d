package liberty

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/source"
)

// The directions of a pin.
const (
	input    = "input"
	output   = "output"
	internal = "internal"
)

// maxWidth bounds buses and banks.
const maxWidth = 4096

// signal is a pin, a bus, a bundle or a state variable. Its pins keep the library's order, so those of a
// bus have the indices from and to at their ends.
type signal struct {
	name     string
	pins     []*pin
	from, to int
}

// lane says for which pin of a bus, a bundle or a bank a function is evaluated.
type lane struct{ index, of int }

var onlyLane = lane{of: 1}

type progress int

const (
	unbuilt progress = iota
	building
	built
)

// pin is one bit of a signal.
type pin struct {
	name                           string
	at                             source.Span
	direction                      string
	function, threeState, inputMap source.Span
	isGatedClock                   bool
	lane                           lane
	progress                       progress
	wire                           rtlil.Bit
}

// describe applies a group's attributes, over those that the pin has from its bus or bundle.
func (p *pin) describe(g group) {
	p.at = g.name
	p.direction = cmp.Or(g.text("direction"), p.direction)
	p.function = cmp.Or(g.attribute("function"), g.attribute("state_function"), g.attribute("internal_node"), p.function)
	p.threeState = cmp.Or(g.attribute("three_state"), p.threeState)
	p.inputMap = cmp.Or(g.attribute("input_map"), p.inputMap)
	p.isGatedClock = g.text("clock_gate_out_pin") == "true"
}

// namesIn returns the words of some values, each of which may list several.
func namesIn(values []source.Span) (names []string) {
	for _, value := range values {
		names = append(names, strings.FieldsFunc(value.Text(), func(c rune) bool { return c <= ' ' || c == ',' })...)
	}
	return names
}

func (b *builder) declarePins() {
	for _, g := range b.groups(b.cell, "pin", "bus", "bundle", "pg_pin") {
		switch g.name.Text() {
		case "pin":
			for _, name := range namesIn(g.values) {
				b.scalar(name).describe(g)
			}
		case "bus":
			b.declareBus(g)
		case "bundle":
			b.declareBundle(g)
		default:
			b.declareSupply(g)
		}
	}
	for _, s := range b.ports {
		for _, p := range s.pins {
			b.checkDirection(p)
		}
	}
}

func (b *builder) checkDirection(p *pin) {
	switch {
	case p.direction == "inout" && p.function.Known():
		b.refuse(p.at, "pin %s is both an input and an output: tri-state logic is not supported", p.name)
	case p.direction == "inout":
		p.direction = input
	case !slices.Contains([]string{input, output, internal}, p.direction):
		b.refuse(p.at, "pin %s needs a direction: input, output, inout or internal", p.name)
	}
}

// scalar returns the pin of a name, and declares it if it is new.
func (b *builder) scalar(name string) *pin {
	if b.pins[name] == nil {
		b.pins[name] = &signal{name: name, pins: []*pin{{name: name, lane: onlyLane}}}
		b.ports = append(b.ports, b.pins[name])
	}
	return b.pins[name].pins[0]
}

func (b *builder) declareSupply(g group) {
	if control := g.attribute("switch_function"); control.Known() {
		b.refuse(control, "power switches are not supported")
	}
	level := rtlil.Undefined
	switch g.text("pg_type") {
	case "primary_power":
		level = rtlil.One
	case "primary_ground":
		level = rtlil.Zero
	}
	b.supplies[g.value()] = level
}

func (b *builder) declareBundle(g group) {
	var members []string
	for _, s := range g.inside {
		if s.is("members") {
			members = namesIn(s.values)
		}
	}
	if members == nil {
		b.refuse(g.name, "bundle %s has no members", g.value())
		return
	}
	bundle := &signal{name: g.value(), to: len(members) - 1}
	for i, name := range members {
		p := b.scalar(name)
		p.lane = lane{index: i, of: len(members)}
		p.describe(g)
		bundle.pins = append(bundle.pins, p)
	}
	b.pins[bundle.name] = bundle
	b.describeMembers(g)
}

func (b *builder) declareBus(g group) {
	bus := &signal{name: g.value()}
	bus.from, bus.to = b.busRange(g)
	indices := between(bus.from, bus.to)
	for i, index := range indices {
		p := &pin{name: fmt.Sprintf("%s[%d]", bus.name, index), lane: lane{index: i, of: len(indices)}}
		p.describe(g)
		bus.pins = append(bus.pins, p)
	}
	b.pins[bus.name] = bus
	b.ports = append(b.ports, bus)
	b.describeMembers(g)
}

// describeMembers applies the pin groups within a bus or a bundle.
func (b *builder) describeMembers(of group) {
	for _, g := range b.groups(of, "pin") {
		for _, name := range namesIn(g.values) {
			members := selectFrom(b.pins, name)
			if members == nil {
				b.refuse(g.name, "%s is no part of %s", name, of.value())
			}
			for i, p := range members {
				p.describe(g)
				if len(members) > 1 && g.attribute("function").Known() {
					p.lane = lane{index: i, of: len(members)}
				}
			}
		}
	}
}

func (b *builder) busRange(bus group) (from, to int) {
	for _, g := range slices.Concat(b.groups(b.cell, "type"), b.groups(*b.library, "type")) {
		if g.value() != bus.text("bus_type") {
			continue
		}
		from = b.index(g, "bit_from")
		to = b.index(g, "bit_to")
		highest := max(b.index(g, "bit_width"), 1) - 1
		switch {
		case from != 0 || to != 0:
			return from, to
		case g.text("downto") == "true":
			return highest, 0
		}
		return 0, highest
	}
	b.refuse(bus.name, "bus %s needs a bus_type that the library defines", bus.value())
	return 0, 0
}

// index reads an attribute of a bus's type. One that is left out is 0.
func (b *builder) index(g group, name string) int {
	value, err := strconv.Atoi(cmp.Or(g.text(name), "0"))
	if err != nil || value < 0 || value > maxWidth {
		b.refuse(g.attribute(name), "%s is a number from 0 to %d", name, maxWidth)
		return 0
	}
	return value
}

// between returns the numbers from one to another, upward or downward.
func between(from, to int) []int {
	numbers := []int{from}
	for from != to {
		from += cmp.Compare(to, from)
		numbers = append(numbers, from)
	}
	return numbers
}

var indexed = regexp.MustCompile(`^(?P<name>.+)\[(?P<from>\d{1,4})(?::(?P<to>\d{1,4}))?\]$`)

// selectFrom returns the pins that a name such as D, D[1] or D[3:2] stands for, or nil.
func selectFrom(signals map[string]*signal, name string) (pins []*pin) {
	if whole := signals[name]; whole != nil {
		return whole.pins
	}
	match := indexed.FindStringSubmatch(name)
	if match == nil {
		return nil
	}
	part := func(name string) string { return match[indexed.SubexpIndex(name)] }
	s := signals[part("name")]
	if s == nil {
		return nil
	}
	// The pattern has let only digits through.
	from, _ := strconv.Atoi(part("from"))
	to, _ := strconv.Atoi(cmp.Or(part("to"), part("from")))
	if min(from, to) < min(s.from, s.to) || max(from, to) > max(s.from, s.to) {
		return nil
	}
	for _, index := range between(from, to) {
		pins = append(pins, s.pins[max(index-s.from, s.from-index)])
	}
	return pins
}
