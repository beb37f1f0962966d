package structural

import (
	"fmt"
	"maps"
	"slices"

	"masklint/engine/rtlil"
)

// module is the structural half of one.
type module struct {
	cursor
	netlist *Netlist
	// index is that of its text.
	index      int
	name       string
	attributes rtlil.Values
	// ports holds the names in the header.
	ports      []string
	statements []statement
	// current is the statement that is being read.
	current int32
	// hasProcesses is set if there is an always or initial block.
	hasProcesses bool

	nets     []net
	netIndex map[string]int32
	// nextWire is the number of the next net's lowest bit.
	nextWire  rtlil.Bit
	instances []instance
	aliases   []alias
	// pinBits holds the bits of all connections, in blocks, so that they can be renumbered without the cells.
	pinBits [][]rtlil.Bit
	// mentioned holds the words of the rest, and contested those of them that mean something only there.
	mentioned, contested map[string]bool
	refusal              *Error
	// scratch is room for the connection that is being read.
	scratch wiring
}

// alias says that two bits are one, as a statement has it.
type alias struct {
	left, right rtlil.Bit
	statement   int32
}

func newModule(n *Netlist, index int, text Text) *module {
	return &module{
		cursor:   cursor{Text: text},
		netlist:  n,
		index:    index,
		netIndex: map[string]int32{},
		nextWire: rtlil.One + 1,
	}
}

func (m *module) refuse(token int, message string) {
	if m.refusal == nil {
		m.refusal = &Error{Text: m.index, Token: token, Message: message}
	}
}

// spend reports whether the netlist may have some more bits.
func (m *module) spend(bits int) bool {
	m.netlist.bitsLeft -= bits
	if m.netlist.bitsLeft < 0 {
		m.refuse(m.at-1, fmt.Sprintf("the nets and connections of the netlist have more than %d bits", maxBits))
	}
	return m.netlist.bitsLeft >= 0
}

// readDeclarations reports whether the module can be divided.
func (m *module) readDeclarations() bool {
	if !m.readHeader() {
		return false
	}
	divisible := m.splitBody()
	m.reserveNets()
	m.readEach(declaration, m.readDeclaration)
	// Yosys drops the contents of a black box.
	isStub := len(m.nets) == len(m.ports) && m.count(declaration) == len(m.statements)
	return divisible && m.portsHaveDirections() && (isStub || !m.attributes.Bool("blackbox"))
}

// reserveNets makes room for those that the body declares, one before each comma and semicolon.
func (m *module) reserveNets() {
	count := 0
	for _, s := range m.statements {
		for i := int(s.first); s.kind == declaration && i <= int(s.last); i++ {
			if word := m.Outline.Text(i); word == "," || word == ";" {
				count++
			}
		}
	}
	// A few more are often implicit.
	const spare = 16
	m.nets = slices.Grow(m.nets, count+spare)
	index := make(map[string]int32, cap(m.nets))
	maps.Copy(index, m.netIndex)
	m.netIndex = index
}

func (m *module) readConnections() {
	m.instances = make([]instance, 0, m.count(instantiation))
	m.readEach(instantiation, m.readInstances)
	// Yosys finds a process's reset and its initial value through assignments.
	m.readEach(assignment, func() bool { return !m.hasProcesses && m.readAssignments() })
}

// readEach reads the statements of one kind, and leaves those to Yosys that read does not take.
func (m *module) readEach(kind statementKind, read func() bool) {
	for i := range m.statements {
		s := &m.statements[i]
		if s.kind != kind || m.refusal != nil {
			continue
		}
		m.current = int32(i)
		m.at = int(s.first)
		if !read() || m.at != int(s.last) || !m.take(";") {
			s.kind = other
		}
	}
}

func (m *module) count(kind statementKind) (count int) {
	for _, s := range m.statements {
		if s.kind == kind {
			count++
		}
	}
	return count
}
