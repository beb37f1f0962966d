package structural

import (
	"errors"
	"slices"
	"strings"

	"masklint/engine/rtlil"
)

// ErrIndivisible says that the rest declares a net otherwise than the structural half took it, as a wired OR for
// instance, or that Yosys has copied a module from its rest alone. Yosys must then read the Whole.
var ErrIndivisible = errors.New("the two halves of a module do not fit")

// Modules joins what was read with what Yosys made of the rest, which is nil if the netlist is Complete. It uses both
// up. The error is ErrIndivisible or an *Error.
func (n *Netlist) Modules(rest map[string]*rtlil.Module) (map[string]*rtlil.Module, error) {
	if rest == nil {
		rest = map[string]*rtlil.Module{}
	}
	for name := range rest {
		if n.isCopyOfDivided(name) {
			return nil, ErrIndivisible
		}
	}
	for _, m := range n.modules {
		if m == nil {
			continue
		}
		joined, err := m.join(rest[m.name])
		if err != nil {
			return nil, err
		}
		rest[m.name] = joined
	}
	return rest, nil
}

// isCopyOfDivided knows a copy by a name such as $paramod\original\P=1. A module without parameters is copied too,
// where a defparam reaches through it.
func (n *Netlist) isCopyOfDivided(name string) bool {
	if !strings.HasPrefix(name, "$paramod") {
		return false
	}
	for original, m := range n.declared {
		if m != nil && strings.Contains(name+`\`, `\`+original+`\`) {
			return true
		}
	}
	return false
}

// joiner gives one number to all the bits that are one wire.
type joiner struct {
	*module
	// leaders has for each wire another bit of the same, and in the end a constant if there is one.
	leaders []rtlil.Bit
	// shared marks the nets of the structural half for which the rest has its own.
	shared map[string]bool
}

func (m *module) join(rest *rtlil.Module) (*rtlil.Module, error) {
	j := &joiner{module: m, shared: map[string]bool{}}
	if rest == nil && m.hasRest() {
		return nil, ErrIndivisible
	}
	if rest == nil {
		rest = &rtlil.Module{Name: m.name, Attributes: m.attributes, Ports: m.ownPorts()}
		j.numberWires(m.nextWire)
	} else if err := j.adopt(rest); err != nil {
		return nil, err
	}
	for _, a := range m.aliases {
		j.unite(a.left, a.right, int(m.statements[a.statement].first))
	}
	if m.refusal != nil {
		return nil, m.refusal
	}
	eachVector(rest, j.renumber)
	for _, block := range m.pinBits {
		j.renumber(block)
	}
	rest.Nets = merged(j.ownNets(), rest.Nets, func(n rtlil.Net) string { return n.Name })
	rest.Cells = merged(m.ownCells(), rest.Cells, func(c rtlil.Cell) string { return c.Name })
	return rest, nil
}

func (j *joiner) numberWires(end rtlil.Bit) {
	j.leaders = make([]rtlil.Bit, end)
	for bit := range end {
		j.leaders[bit] = bit
	}
}

// adopt numbers the wires of the rest after the others, and unites those of the nets that both halves have.
func (j *joiner) adopt(rest *rtlil.Module) error {
	end := j.nextWire
	eachVector(rest, func(bits []rtlil.Bit) {
		for i, bit := range bits {
			if bit > rtlil.One {
				bits[i] += j.nextWire
				end = max(end, bits[i]+1)
			}
		}
	})
	j.numberWires(end)
	for _, theirs := range rest.Nets {
		own := j.findNet(theirs.Name)
		if own == nil || j.isLeft(own) {
			continue
		}
		if !own.matches(theirs) {
			return ErrIndivisible
		}
		j.shared[own.name] = true
		for i, bit := range theirs.Bits {
			j.unite(own.lowest+rtlil.Bit(i), bit, j.Unit.NameAt)
		}
	}
	for name := range j.mentioned {
		if own := j.findNet(name); own != nil && !own.implicit && !j.shared[name] {
			return ErrIndivisible
		}
	}
	return nil
}

// isLeft reports whether a name was taken for an implicit net only by statements that were then left to Yosys.
func (m *module) isLeft(n *net) bool { return n.implicit && m.contested[n.name] }

func (n *net) matches(theirs rtlil.Net) bool {
	isWired := theirs.Attributes.Bool("wand") || theirs.Attributes.Bool("wor")
	return len(theirs.Bits) == n.width() && theirs.Offset == n.offset() && theirs.Upto == n.ascends() && !isWired
}

func eachVector(m *rtlil.Module, visit func([]rtlil.Bit)) {
	for _, port := range m.Ports {
		visit(port.Bits)
	}
	for _, net := range m.Nets {
		visit(net.Bits)
	}
	for _, cell := range m.Cells {
		for _, bits := range cell.Connections {
			visit(bits)
		}
	}
}

// leader halves the path as it goes.
func (j *joiner) leader(bit rtlil.Bit) rtlil.Bit {
	for bit > rtlil.One && j.leaders[bit] != bit {
		if next := j.leaders[bit]; next > rtlil.One {
			j.leaders[bit] = j.leaders[next]
		}
		bit = j.leaders[bit]
	}
	return bit
}

// unite refuses two constants for one wire, of which Yosys would silently take the first.
func (j *joiner) unite(a, b rtlil.Bit, token int) {
	a, b = j.leader(a), j.leader(b)
	follower := max(a, b)
	switch {
	case follower > rtlil.One:
		j.leaders[follower] = min(a, b)
	case a != b:
		j.refuse(token, "a net has more than one driver: it is tied to two different constants")
	}
}

func (j *joiner) renumber(bits []rtlil.Bit) {
	for i, bit := range bits {
		bits[i] = j.leader(bit)
	}
}

func (n *net) appendBits(bits []rtlil.Bit) []rtlil.Bit {
	for position := range n.width() {
		bits = append(bits, n.lowest+rtlil.Bit(position))
	}
	return bits
}

func (m *module) ownPorts() (ports []rtlil.Port) {
	for _, name := range m.ports {
		n := m.findNet(name)
		ports = append(ports, rtlil.Port{Name: name, Direction: directionNames[n.direction], Bits: n.appendBits(nil)})
	}
	return ports
}

// ownNets sorts the nets, after which they cannot be found by name.
func (j *joiner) ownNets() []rtlil.Net {
	j.netIndex = nil
	own := slices.DeleteFunc(j.nets, func(n net) bool { return j.shared[n.name] || j.isLeft(&n) })
	slices.SortFunc(own, func(a, b net) int { return compareNames(a.name, b.name) })
	nets := make([]rtlil.Net, len(own))
	bits := make([]rtlil.Bit, 0, j.nextWire)
	for i, n := range own {
		start := len(bits)
		bits = n.appendBits(bits)
		nets[i] = rtlil.Net{
			Name:       n.name,
			Bits:       slices.Clip(bits[start:]),
			Offset:     n.offset(),
			Upto:       n.ascends(),
			Attributes: n.attributes,
		}
	}
	j.renumber(bits)
	j.nets = nil
	return nets
}

func (m *module) ownCells() []rtlil.Cell {
	cells := make([]rtlil.Cell, len(m.instances))
	for i, instance := range m.instances {
		cells[i] = m.cellOf(instance)
	}
	m.instances = nil
	return cells
}

// merged joins two lists that are sorted by name.
func merged[T any](a, b []T, name func(T) string) []T {
	if len(b) == 0 {
		return a
	}
	all := make([]T, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if compareNames(name(a[0]), name(b[0])) > 0 {
			a, b = b, a
		}
		all = append(all, a[0])
		a = a[1:]
	}
	return append(append(all, a...), b...)
}
