package liberty

import (
	"fmt"
	"slices"

	"masklint/engine/rtlil"
	"masklint/internal/source"
)

// builder makes the module of one cell. It goes on after an error, and keeps only the first.
type builder struct {
	cell    group
	library *group
	module  *rtlil.Module
	// ports holds the signals that an instance connects.
	ports []*signal
	// pins holds every pin, bus and bundle by name, and states the variables of flip-flops, latches and tables.
	pins, states map[string]*signal
	supplies     map[string]rtlil.Bit
	lastWire     rtlil.Bit
	err          error
}

func newBuilder(cell group, library *group) *builder {
	return &builder{
		cell:     cell,
		library:  library,
		module:   &rtlil.Module{Name: cell.value()},
		pins:     map[string]*signal{},
		states:   map[string]*signal{},
		supplies: map[string]rtlil.Bit{},
		lastWire: rtlil.One,
	}
}

func (b *builder) refuse(at source.Span, format string, args ...any) {
	if b.err == nil {
		b.err = source.Errorf(at, "cell %s: %s", b.module.Name, fmt.Sprintf(format, args...))
	}
}

// groups opens those of some kinds within a group.
func (b *builder) groups(within group, kinds ...string) (found []group) {
	for _, s := range within.inside {
		if !slices.Contains(kinds, s.name.Text()) {
			continue
		}
		opened, err := s.open()
		if b.err == nil {
			b.err = err
		}
		found = append(found, opened)
	}
	return found
}

func (b *builder) wire() rtlil.Bit {
	b.lastWire++
	return b.lastWire
}

// wiring connects each port of a gate cell.
type wiring map[string]rtlil.Bit

func (b *builder) add(kind string, ports wiring) {
	cell := rtlil.Cell{Name: fmt.Sprint("$", len(b.module.Cells)), Type: kind, Connections: map[string][]rtlil.Bit{}}
	for port, bit := range ports {
		cell.Connections[port] = []rtlil.Bit{bit}
	}
	b.module.Cells = append(b.module.Cells, cell)
}

func (b *builder) gate(kind string, inputs wiring) rtlil.Bit {
	inputs["Y"] = b.wire()
	b.add(kind, inputs)
	return inputs["Y"]
}

func (b *builder) not(a rtlil.Bit) rtlil.Bit { return b.gate("$_NOT_", wiring{"A": a}) }

func (b *builder) and(x, y rtlil.Bit) rtlil.Bit { return b.gate("$_AND_", wiring{"A": x, "B": y}) }

func (b *builder) or(x, y rtlil.Bit) rtlil.Bit { return b.gate("$_OR_", wiring{"A": x, "B": y}) }

// addNet names a signal's wires as Verilog would declare them.
func (b *builder) addNet(s *signal) []rtlil.Bit {
	net := rtlil.Net{Name: s.name, Offset: min(s.from, s.to), Upto: s.from < s.to}
	for _, p := range slices.Backward(s.pins) {
		net.Bits = append(net.Bits, b.valueOf(p))
	}
	b.module.Nets = append(b.module.Nets, net)
	return net.Bits
}

func (b *builder) addPorts() {
	for _, s := range b.ports {
		direction := s.pins[0].direction
		if slices.ContainsFunc(s.pins, func(p *pin) bool { return p.direction != direction }) {
			b.refuse(s.pins[0].at, "the pins of %s differ in direction", s.name)
		}
		if direction != internal {
			port := rtlil.Port{Name: s.name, Direction: direction, Bits: b.addNet(s)}
			b.module.Ports = append(b.module.Ports, port)
		}
	}
}

// valueOf returns a pin's wire, and makes its gates when it is first asked for. An output without a
// function stays undriven, which is an error only where its value is used.
func (b *builder) valueOf(p *pin) rtlil.Bit {
	switch p.progress {
	case built:
		return p.wire
	case building:
		b.refuse(p.at, "the function of %s depends on itself", p.name)
		return rtlil.Zero
	case unbuilt:
	}
	p.progress = building
	switch {
	case p.threeState.Known():
		b.refuse(p.threeState, "tri-state outputs are not supported")
	case p.inputMap.Known():
		b.refuse(p.inputMap, "a state table with an input_map is not supported")
	case p.direction == input:
		p.wire = b.wire()
	case p.function.Known():
		p.wire = b.evaluate(p.function, p.lane)
	case p.isGatedClock:
		p.wire = b.clockGate(p)
	default:
		p.wire = b.wire()
	}
	p.progress = built
	return p.wire
}
