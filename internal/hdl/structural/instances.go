package structural

import (
	"fmt"
	"slices"
	"strings"

	"masklint/engine/rtlil"
)

// instance is a cell, with the statement that makes it.
type instance struct {
	name        string
	of          *cellType
	connections map[string][]rtlil.Bit
	// token is that of its name.
	token, statement int32
}

// cellType is a module, a cell of the library, or a name that nothing declares, whose pins then take anything.
type cellType struct {
	name string
	pins map[string]pin
	// order holds the ports of a module. A library gives its pins none.
	order []string
}

// pin has no width if its type does not declare it.
type pin struct {
	// name is one copy for all instances, which is quicker to compare than each one's own in a large file.
	name      string
	width     int
	direction direction
}

// typeOf returns nil for a unit whose ports only Yosys knows.
func (n *Netlist) typeOf(name string) *cellType {
	t, known := n.types[name]
	if !known {
		t = n.findType(name)
		n.types[name] = t
	}
	return t
}

func (n *Netlist) findType(name string) *cellType {
	t := &cellType{name: name, pins: map[string]pin{}}
	unescaped := strings.TrimPrefix(name, `\`)
	m, declared := n.declared[unescaped]
	switch {
	case !declared:
		for _, port := range n.library(unescaped) {
			t.pins[port.Name] = pin{name: port.Name, width: len(port.Bits), direction: directionOf(port.Direction)}
		}
	case m == nil:
		return nil
	default:
		t.order = m.ports
		for _, name := range m.ports {
			port := m.findNet(name)
			t.pins[name] = pin{name: name, width: port.width(), direction: port.direction}
		}
	}
	return t
}

func (m *module) readInstances() bool {
	if !m.skipAttributes() {
		return false
	}
	name, ok := m.readName()
	if !ok {
		return false
	}
	t := m.netlist.typeOf(name)
	return t != nil && m.list(func() bool { return m.readInstance(t) })
}

func (m *module) readInstance(t *cellType) (ok bool) {
	cell := instance{of: t, connections: map[string][]rtlil.Bit{}, token: int32(m.at), statement: m.current}
	cell.name, ok = m.readName()
	if !ok || !m.take("(") {
		return false
	}
	switch m.peek() {
	case ")":
	case ".":
		ok = m.list(func() bool { return m.readNamedPin(&cell) })
	default:
		ok = m.list(func() bool { return m.readOrderedPin(&cell) })
	}
	m.instances = append(m.instances, cell)
	return ok && m.take(")")
}

func (m *module) readNamedPin(cell *instance) bool {
	if !m.take(".") {
		return false
	}
	name, ok := m.readName()
	_, isRepeated := cell.connections[name]
	return ok && !isRepeated && m.take("(") && m.connect(cell, name) && m.take(")")
}

// readOrderedPin leaves an empty last position to Yosys, which does not count it.
func (m *module) readOrderedPin(cell *instance) bool {
	position := len(cell.connections)
	return position < len(cell.of.order) && m.peek() != ")" && m.connect(cell, cell.of.order[position])
}

// connect reads what a pin is connected to, which may be nothing.
func (m *module) connect(cell *instance, name string) bool {
	p, known := cell.of.pins[name]
	if !known {
		p.name = name
		cell.of.pins[name] = p
	}
	if m.peek() == ")" || m.peek() == "," {
		cell.connections[p.name] = []rtlil.Bit{}
		return true
	}
	w := &m.scratch
	if !m.readWiring(w) {
		return false
	}
	if p.width > 0 && (!w.fit(p.width) || p.direction != input && !w.canBeDriven()) {
		return false
	}
	cell.connections[p.name] = m.keepBits(w.bits)
	return true
}

func (m *module) keepBits(bits []rtlil.Bit) []rtlil.Bit {
	const largestBlock = 1 << 16
	last := len(m.pinBits) - 1
	if last < 0 || cap(m.pinBits[last])-len(m.pinBits[last]) < len(bits) {
		// A module has fewer pins than tokens, as a rule.
		room := min(m.Unit.Last-m.at, largestBlock)
		m.pinBits = append(m.pinBits, make([]rtlil.Bit, 0, max(room, len(bits))))
		last++
	}
	start := len(m.pinBits[last])
	m.pinBits[last] = append(m.pinBits[last], bits...)
	return slices.Clip(m.pinBits[last][start:])
}

func (m *module) cellOf(i instance) rtlil.Cell {
	src := fmt.Sprintf(placeFormat, m.index, i.token)
	return rtlil.Cell{Name: i.name, Type: i.of.name, Src: src, Connections: i.connections}
}
