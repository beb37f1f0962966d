// Package rtlmap leads from gates to the source text and the names of the RTL, and back.
package rtlmap

import (
	"iter"
	"slices"
	"strings"
	"sync"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svtype"
	"masklint/internal/source"
)

// Map works lazily, and is safe for concurrent use.
type Map struct {
	design *frontend.Design
	flat   *lower.Design
	fanout func() *netlist.Fanout
	names  sync.Map // of instance to what namesIn returns
	words  sync.Map // of module name to what wiresByWord returns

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

// Signal is a named word in one instance.
type Signal struct {
	Instance int
	// Path is its name as seen from the top module, and Name in its own.
	Path, Name string
	Type       *svtype.Type
	// Wires has -1 for a bit that reaches no output.
	Wires []netlist.ID
}

// Signals yields every signal, each parent's before its children's.
func (m *Map) Signals() iter.Seq[Signal] {
	return func(yield func(Signal) bool) {
		for instance := range m.flat.Instances {
			prefix, t := strings.TrimPrefix(m.Path(instance)+".", m.Path(0)+"."), m.template(instance)
			for n, net := range t.Nets {
				s := Signal{Instance: instance, Path: prefix + net.Name, Name: net.Name, Wires: make([]netlist.ID, len(net.Bits))}
				s.Type, _ = m.design.Type(t, &t.Nets[n])
				for i, bit := range net.Bits {
					if id, live := m.flat.Wire(instance, bit); live {
						s.Wires[i] = id
					} else {
						s.Wires[i] = -1
					}
				}
				if !yield(s) {
					return
				}
			}
		}
	}
}

// AllNames returns every wire's RTL names, as seen from the top module.
func (m *Map) AllNames() [][]string {
	names := make([][]string, len(m.flat.Netlist.Gates))
	for s := range m.Signals() {
		for bit, id := range s.Wires {
			if id >= 0 {
				names[id] = append(names[id], s.Path+s.Type.BitName(bit))
			}
		}
	}
	return names
}

// Lookup returns the live wires of a signal, which may have a selector. Where no path from the top
// has that name, it stands for each signal whose path ends in it.
func (m *Map) Lookup(name string) (wires []netlist.ID, found bool) {
	name = strings.TrimPrefix(name, m.Path(0)+".")
	for _, anywhere := range []bool{false, true} {
		for s := range m.Signals() {
			for path, more := s.Path, true; more; more = more && anywhere {
				if selector, ok := strings.CutPrefix(name, path); ok {
					bits, err := s.Type.Select(selector)
					for _, bit := range bits {
						wires = append(wires, s.Wires[bit])
					}
					found = found || err == nil
				}
				_, path, more = strings.Cut(path, ".")
			}
		}
		if found {
			break
		}
	}
	return slices.DeleteFunc(wires, func(id netlist.ID) bool { return id < 0 }), found
}

// namedBit is one bit of a module's signal.
type namedBit struct {
	net *lower.Net
	bit int
}

// namesIn returns the names that an instance has for each of its live wires.
func (m *Map) namesIn(instance int) map[netlist.ID][]namedBit {
	if known, ok := m.names.Load(instance); ok {
		return known.(map[netlist.ID][]namedBit)
	}
	names, nets := map[netlist.ID][]namedBit{}, m.template(instance).Nets
	for n := range nets {
		for i, bit := range nets[n].Bits {
			if id, live := m.flat.Wire(instance, bit); live {
				names[id] = append(names[id], namedBit{&nets[n], i})
			}
		}
	}
	m.names.Store(instance, names)
	return names
}

// Signal returns the signal that a gate drives in its own module, and the name of that bit.
// A gate inside an expression has none: then exact is false, and the signal is the nearest it feeds.
func (m *Map) Signal(id netlist.ID) (net, bit string, exact bool) {
	const searchLimit = 1 << 12
	instance := m.Instance(id)
	names, assigned := m.namesIn(instance), m.assigned(id)
	// Of a wire's names, the one that its own statement assigns is best, and then the shortest.
	rank := func(net *lower.Net) int {
		if net.Name == assigned {
			return 0
		}
		return len(net.Name)
	}
	seen := map[netlist.ID]bool{id: true}
	for todo := []netlist.ID{id}; len(todo) > 0 && len(seen) < searchLimit; todo = todo[1:] {
		if named := names[todo[0]]; named != nil {
			best := slices.MinFunc(named, func(a, b namedBit) int { return rank(a.net) - rank(b.net) })
			layout, _ := m.design.Type(m.template(instance), best.net)
			return best.net.Name, best.net.Name + layout.BitName(best.bit), todo[0] == id
		}
		for _, reader := range m.fanout().Of(todo[0]) {
			if !seen[reader] {
				seen[reader], todo = true, append(todo, reader)
			}
		}
	}
	return "", "", false
}
