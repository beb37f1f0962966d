// Package rtlmap leads from gates to the source text and the names of the RTL, and back.
package rtlmap

import (
	"strings"
	"sync"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/frontend"
	"masklint/internal/source"
)

// Map works lazily, and is safe for concurrent use.
type Map struct {
	design *frontend.Design
	flat   *lower.Design
	fanout func() *netlist.Fanout

	mu     sync.Mutex
	spans  map[cellKey]source.Span
	groups map[source.Span]int
}

type cellKey struct {
	template *lower.Template
	cell     int
}

// New returns the map of a flattened design.
func New(design *frontend.Design, flat *lower.Design) *Map {
	return &Map{design: design, flat: flat, fanout: sync.OnceValue(flat.Netlist.Fanout), spans: map[cellKey]source.Span{}, groups: map[source.Span]int{}}
}

// Path is the hierarchical name of an instance.
func (m *Map) Path(instance int) string {
	in := m.flat.Instances[instance]
	if in.Parent < 0 {
		return m.template(instance).Name
	}
	return m.Path(in.Parent) + "." + m.template(in.Parent).Children[in.Child].Name
}

func (m *Map) template(instance int) *lower.Template { return m.flat.Instances[instance].Body.Template }

// Instance returns the instance that holds a gate.
func (m *Map) Instance(id netlist.ID) int {
	instance, _ := m.flat.Origin(id)
	return instance
}

// eachBit visits the live bits of an instance's signals.
func (m *Map) eachBit(instance int, visit func(net *lower.Net, bit int, id netlist.ID)) {
	nets := m.template(instance).Nets
	for n := range nets {
		for i, bit := range nets[n].Bits {
			if id, live := m.flat.Wire(instance, bit); live {
				visit(&nets[n], i, id)
			}
		}
	}
}

func (m *Map) bitName(instance int, net *lower.Net, bit int) string {
	layout, _ := m.design.Type(m.template(instance), net)
	return net.Name + layout.BitName(bit)
}

// AllNames returns every wire's RTL names, as seen from the top module.
func (m *Map) AllNames() [][]string {
	names := make([][]string, len(m.flat.Netlist.Gates))
	for instance := range m.flat.Instances {
		prefix := strings.TrimPrefix(m.Path(instance)+".", m.Path(0)+".")
		m.eachBit(instance, func(net *lower.Net, bit int, id netlist.ID) {
			names[id] = append(names[id], prefix+m.bitName(instance, net, bit))
		})
	}
	return names
}

// Signal returns the signal that a gate drives in its own module, and the name of that bit.
// A gate inside an expression has none: then exact is false, and the signal is the nearest it feeds.
func (m *Map) Signal(id netlist.ID) (net, bit string, exact bool) {
	const searchLimit = 1 << 12
	instance := m.Instance(id)
	type place struct {
		net *lower.Net
		bit int
	}
	named, assigned := map[netlist.ID]place{}, m.assigned(id)
	// Of a wire's names, the one that its own statement assigns is best, and then the shortest.
	rank := func(net *lower.Net) int {
		if net.Name == assigned {
			return 0
		}
		return len(net.Name)
	}
	m.eachBit(instance, func(net *lower.Net, bit int, id netlist.ID) {
		if held, ok := named[id]; !ok || rank(net) < rank(held.net) {
			named[id] = place{net, bit}
		}
	})
	seen := map[netlist.ID]bool{id: true}
	for todo := []netlist.ID{id}; len(todo) > 0 && len(seen) < searchLimit; todo = todo[1:] {
		if p, ok := named[todo[0]]; ok {
			return p.net.Name, m.bitName(instance, p.net, p.bit), todo[0] == id
		}
		for _, reader := range m.fanout().Of(todo[0]) {
			if !seen[reader] {
				seen[reader], todo = true, append(todo, reader)
			}
		}
	}
	return "", "", false
}

// SignalAt returns the signal named at an offset, with its live wires in all instances. The file
// may be a later version than the one that was read.
func (m *Map) SignalAt(file *source.File, offset int) (name source.Span, wires []netlist.ID) {
	outline := m.design.Outlines[file.Path]
	if outline == nil {
		return source.Span{}, nil
	}
	offset = file.Span(offset, offset).MoveTo(outline.File).Start
	token := outline.TokenAt(offset)
	unit, word := outline.UnitAt(token), outline.Text(token)
	if unit == nil || !outline.Span(token, token).Contains(offset) {
		return source.Span{}, nil
	}
	matches := map[*lower.Template][]lower.Bit{}
	for t := range m.design.Modules {
		if module, _, _ := strings.Cut(t.Name, "$"); module == unit.Name {
			for _, net := range t.Nets {
				if net.Name == word || strings.HasSuffix(net.Name, "."+word) {
					matches[t], name = append(matches[t], net.Bits...), outline.Span(token, token)
				}
			}
		}
	}
	for instance := range m.flat.Instances {
		for _, bit := range matches[m.template(instance)] {
			if id, live := m.flat.Wire(instance, bit); live {
				wires = append(wires, id)
			}
		}
	}
	return name, wires
}
