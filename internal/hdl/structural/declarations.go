package structural

import (
	"slices"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svscan"
	"masklint/internal/hdl/svtype"
)

// net is a named vector of wires.
type net struct {
	name       string
	attributes rtlil.Values
	bounds
	// lowest is the wire of its least significant bit. The others follow.
	lowest rtlil.Bit
	// direction is the keyword, for a port.
	direction direction
	// typed is set once a declaration has said wire or the like. An implicit net has no declaration at all.
	typed, implicit bool
}

// bounds are those of a declared range.
type bounds struct {
	left, right int32
	isVector    bool
}

func (b bounds) width() int { return int(max(b.left, b.right)) - b.offset() + 1 }

func (b bounds) offset() int { return int(min(b.left, b.right)) }

func (b bounds) ascends() bool { return b.left < b.right }

// direction indexes directionNames.
type direction uint8

const (
	notAPort direction = iota
	input
	output
	inout
)

var directionNames = []string{notAPort: "", input: "input", output: "output", inout: "inout"}

func directionOf(word string) direction {
	for d := input; d <= inout; d++ {
		if word == directionNames[d] {
			return d
		}
	}
	return notAPort
}

func isDirection(word string) bool { return directionOf(word) != notAPort }

var netTypes = []string{"wire", "tri", "reg", "logic", "supply0", "supply1"}

func isNetType(word string) bool {
	return slices.Contains(netTypes, word)
}

// prefix is what a declaration says before its names.
type prefix struct {
	attributes rtlil.Values
	direction  direction
	netType    string
	bounds
}

// readPrefix passes over signed, which matters only where a value is widened, and no such statement is read.
func (m *module) readPrefix() (p prefix, ok bool) {
	p.attributes, ok = m.readAttributes()
	if !ok {
		return p, false
	}
	p.direction = directionOf(m.peek())
	if p.direction != notAPort {
		m.at++
	}
	// In Verilog, logic may be the name.
	if isNetType(m.peek()) && (m.Is(m.at+1, svscan.Word) || m.Outline.Text(m.at+1) == "[") {
		p.netType = m.peek()
		m.at++
	}
	m.take("signed")
	if m.take("[") {
		left, leftOK := m.readIndex()
		colon := m.take(":")
		right, rightOK := m.readIndex()
		p.bounds = bounds{left: int32(left), right: int32(right), isVector: true}
		ok = leftOK && colon && rightOK && m.take("]")
	}
	_, isSupply := supplyLevels[p.netType]
	return p, ok && (p.direction != notAPort || p.netType != "") && (!isSupply || !p.isVector && p.direction == notAPort)
}

var supplyLevels = map[string]rtlil.Bit{"supply0": rtlil.Zero, "supply1": rtlil.One}

func (m *module) readDeclaration() bool {
	p, ok := m.readPrefix()
	return ok && m.list(func() bool {
		name, ok := m.readName()
		return ok && (m.peek() == "," || m.peek() == ";") && m.declare(name, p)
	})
}

// declare adds a net, or gives a port its type or a net its direction.
func (m *module) declare(name string, p prefix) bool {
	if refusal := svtype.RefuseWidth(name, p.width()); refusal != "" {
		m.refuse(m.at-1, refusal)
		return false
	}
	n := m.findNet(name)
	if n == nil {
		n = m.addNet(name, p.bounds)
	}
	if n == nil {
		return false
	}
	isRepeated := n.typed && p.netType != "" || n.direction != notAPort && p.direction != notAPort
	if isRepeated || n.bounds != p.bounds {
		return false
	}
	n.attributes = withAttributes(n.attributes, p.attributes)
	n.direction = max(n.direction, p.direction)
	n.typed = n.typed || p.netType != ""
	if level, isSupply := supplyLevels[p.netType]; isSupply {
		m.aliases = append(m.aliases, alias{left: n.lowest, right: level, statement: m.current})
	}
	return true
}

// findNet returns nil for an unknown name. The result is good until the next net is added.
func (m *module) findNet(name string) *net {
	index, known := m.netIndex[name]
	if !known {
		return nil
	}
	return &m.nets[index]
}

// addNet returns nil if the netlist is too large.
func (m *module) addNet(name string, b bounds) *net {
	if !m.spend(b.width()) {
		return nil
	}
	m.netIndex[name] = int32(len(m.nets))
	m.nets = append(m.nets, net{name: name, bounds: b, lowest: m.nextWire})
	m.nextWire += rtlil.Bit(b.width())
	return &m.nets[len(m.nets)-1]
}

// readHeader reads all up to the semicolon after the ports.
func (m *module) readHeader() (ok bool) {
	m.at = m.Unit.First
	m.attributes, ok = m.readAttributes()
	if !ok || !m.take("module") {
		return false
	}
	m.name, ok = m.readName()
	if ok && m.take("(") && !m.take(")") {
		ok = m.readPorts() && m.take(")")
	}
	return ok && m.at == m.Unit.HeaderEnd && m.take(";")
}

// readPorts reads a list of names, or of declarations, in which a name alone is declared like the one before it.
func (m *module) readPorts() bool {
	startsDeclaration := func() bool { return m.isAttribute(m.at) || isDirection(m.peek()) }
	declares := startsDeclaration()
	var p prefix
	return m.list(func() (ok bool) {
		if declares && startsDeclaration() {
			p, ok = m.readPrefix()
			if !ok || p.direction == notAPort {
				return false
			}
		}
		name, ok := m.readName()
		m.ports = append(m.ports, name)
		return ok && (!declares || m.declare(name, p))
	})
}

// portsHaveDirections reports whether the header names each net with a direction once, and no other.
func (m *module) portsHaveDirections() bool {
	unlisted := map[string]bool{}
	for _, n := range m.nets {
		if n.direction != notAPort {
			unlisted[n.name] = true
		}
	}
	for _, name := range m.ports {
		if !unlisted[name] {
			return false
		}
		delete(unlisted, name)
	}
	return len(unlisted) == 0
}
