package rtlmap

import (
	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Connection is a port of an instance.
type Connection struct {
	Port   string
	Output bool
	// Wires has those that are live or constant.
	Wires []netlist.ID
}

// Connections returns an instance's ports, in their order.
func (m *Map) Connections(instance int) (all []Connection) {
	for _, port := range m.template(instance).Ports {
		connection := Connection{Port: port.Name, Output: port.Output}
		for _, bit := range port.Bits {
			if id, live := m.flat.Wire(instance, bit); live {
				connection.Wires = append(connection.Wires, id)
			}
		}
		all = append(all, connection)
	}
	return all
}

// Within reports whether a gate lies in an instance, or below it.
func (m *Map) Within(id netlist.ID, instance int) bool {
	at := m.Instance(id)
	for at > instance {
		at = m.flat.Instances[at].Parent
	}
	return at == instance
}

// Contents counts the expressions of a module, with those of its children. The copies that a loop makes count once.
type Contents struct {
	// Operators compute. Steering only stores, chooses or inverts.
	Operators, Steering int
	HasRegisters        bool
}

// Contents returns those of an instance.
func (m *Map) Contents(instance int) Contents { return m.contentsOf(m.flat.Instances[instance].Body) }

func (m *Map) contentsOf(body *lower.Body) Contents {
	if known, ok := m.contents.Load(body); ok {
		return known.(Contents)
	}
	all := ownContents(body.Template)
	counted := map[string]bool{}
	for i, child := range body.Template.Children {
		src := body.Template.Cells[child.Cell].Src
		if counted[src] && src != "" {
			continue
		}
		counted[src] = true
		inner := m.contentsOf(body.Children[i])
		all.Operators += inner.Operators
		all.Steering += inner.Steering
		all.HasRegisters = all.HasRegisters || inner.HasRegisters
	}
	m.contents.Store(body, all)
	return all
}

func ownContents(template *lower.Template) (own Contents) {
	type expression struct {
		src string
		// cell tells apart those that have no place.
		cell int32
	}
	computes, steers := map[expression]bool{}, map[expression]bool{}
	for _, g := range template.Gates {
		if g.Cell < 0 || g.Op <= netlist.Input || g.Op > netlist.Mux {
			continue
		}
		at := expression{src: template.Cells[g.Cell].Src}
		if at.src == "" {
			at.cell = g.Cell
		}
		own.HasRegisters = own.HasRegisters || g.Op == netlist.Reg
		if g.Op == netlist.Reg || g.Op == netlist.Mux || g.Op == netlist.Not {
			steers[at] = true
		} else {
			computes[at] = true
		}
	}
	for at := range computes {
		delete(steers, at)
	}
	own.Operators, own.Steering = len(computes), len(steers)
	return own
}

// statementOf widens an instance's name to its statement: from the module's name to the end of the connections.
func (m *Map) statementOf(name source.Span) source.Span {
	outline := m.design.Outlines[name.File.Path]
	if outline == nil {
		return name
	}
	at := outline.TokenAt(name.Start)
	last := afterSelectors(outline, at)
	if outline.Text(last) != "(" {
		return name
	}
	first := at - 1
	if outline.Text(first) == ")" {
		const nameAndHash = 2
		first = opening(outline, first) - nameAndHash
	}
	if !outline.Is(first, svscan.Word) {
		first = at
	}
	return outline.Span(first, outline.Closing(last))
}

// opening returns the bracket that a token closes.
func opening(outline *svscan.Outline, token int) int {
	for depth := svscan.Nesting(outline.Text(token)); depth < 0 && token > 0; {
		token--
		depth += svscan.Nesting(outline.Text(token))
	}
	return token
}
