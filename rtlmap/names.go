package rtlmap

import (
	"iter"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/hdl/svtype"
)

// dead stands for the wire of a bit that reaches no output.
const dead netlist.ID = -1

// mostWiresSeen bounds a search for names.
const mostWiresSeen = 4096

// Signal is a named word in one instance.
type Signal struct {
	Instance int
	// Path is its name as seen from the top module, and Name in its own.
	Path, Name string
	Type       *svtype.Type
	// Wires has -1 for a bit that reaches no output.
	Wires []netlist.ID
	// Bits are the same bits as its module has them.
	Bits []lower.Bit
}

// Signals yields every signal, each parent's before its children's.
func (m *Map) Signals() iter.Seq[Signal] {
	return func(yield func(Signal) bool) {
		for instance := range m.flat.Instances {
			prefix := strings.TrimPrefix(m.Path(instance)+".", m.Path(0)+".")
			nets := m.template(instance).Nets
			for i := range nets {
				if !yield(m.signalOf(instance, prefix, &nets[i])) {
					return
				}
			}
		}
	}
}

func (m *Map) signalOf(instance int, prefix string, net *lower.Net) Signal {
	wires := make([]netlist.ID, len(net.Bits))
	for i, bit := range net.Bits {
		id, live := m.flat.Wire(instance, bit)
		if !live {
			id = dead
		}
		wires[i] = id
	}
	layout, _ := m.design.Type(m.template(instance), net)
	return Signal{
		Instance: instance,
		Path:     prefix + net.Name,
		Name:     net.Name,
		Type:     layout,
		Wires:    wires,
		Bits:     net.Bits,
	}
}

// AllNames returns every wire's RTL names, as seen from the top module.
func (m *Map) AllNames() [][]string {
	names := make([][]string, len(m.flat.Netlist.Gates))
	for signal := range m.Signals() {
		for bit, id := range signal.Wires {
			if id != dead {
				names[id] = append(names[id], signal.Path+signal.Type.BitName(bit))
			}
		}
	}
	for id := range m.flat.Netlist.Halves {
		names[id] = names[m.flat.Netlist.Named(id)]
	}
	return names
}

// Lookup returns the live wires of a signal, which may have a selector. Where no path from the top
// has that name, it stands for each signal whose path ends in it.
func (m *Map) Lookup(name string) (wires []netlist.ID, found bool) {
	name = strings.TrimPrefix(name, m.Path(0)+".")
	wires, found = m.lookUpUnder(wholePath, name)
	if !found {
		wires, found = m.lookUpUnder(pathEndings, name)
	}
	wires = slices.DeleteFunc(wires, func(id netlist.ID) bool { return id == dead })
	return m.flat.Netlist.WithFirstHalves(wires), found
}

// lookUpUnder returns the wires that a name selects, if each signal goes by the aliases of its path.
func (m *Map) lookUpUnder(aliases func(path string) []string, name string) (wires []netlist.ID, found bool) {
	for signal := range m.Signals() {
		for _, alias := range aliases(signal.Path) {
			selector, matches := strings.CutPrefix(name, alias)
			if !matches {
				continue
			}
			bits, err := signal.Type.Select(selector)
			if err != nil {
				continue
			}
			found = true
			for _, bit := range bits {
				wires = append(wires, signal.Wires[bit])
			}
		}
	}
	return wires, found
}

func wholePath(path string) []string { return []string{path} }

// pathEndings returns a.b.c, b.c and c for a.b.c.
func pathEndings(path string) []string {
	endings := []string{path}
	for i, letter := range path {
		if letter == '.' {
			endings = append(endings, path[i+1:])
		}
	}
	return endings
}

// lastWord returns a net's name without the blocks that it is declared in.
func lastWord(name string) string { return name[strings.LastIndex(name, ".")+1:] }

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
	names := map[netlist.ID][]namedBit{}
	nets := m.template(instance).Nets
	for n := range nets {
		for i, bit := range nets[n].Bits {
			if id, live := m.flat.Wire(instance, bit); live {
				names[id] = append(names[id], namedBit{net: &nets[n], bit: i})
			}
		}
	}
	m.names.Store(instance, names)
	return names
}

// Signal returns the signal that a gate drives in its own module, and the name of that bit.
// A gate inside an expression has none: then exact is false, and the signal is the nearest it feeds.
func (m *Map) Signal(id netlist.ID) (net, bit string, exact bool) {
	id = m.flat.Netlist.Named(id)
	instance := m.Instance(id)
	names := m.namesIn(instance)
	nearest, found := m.nearestNamed(id, names)
	if !found {
		return "", "", false
	}
	best := bestName(names[nearest], m.assigned(id))
	layout, _ := m.design.Type(m.template(instance), best.net)
	return best.net.Name, best.net.Name + layout.BitName(best.bit), nearest == id
}

// nearestNamed searches from a wire along its readers, breadth first, for one that has a name.
func (m *Map) nearestNamed(start netlist.ID, names map[netlist.ID][]namedBit) (_ netlist.ID, found bool) {
	seen := map[netlist.ID]bool{start: true}
	queue := []netlist.ID{start}
	for len(queue) > 0 && len(seen) < mostWiresSeen {
		id := queue[0]
		queue = queue[1:]
		if names[id] != nil {
			return id, true
		}
		for _, reader := range m.fanout().Of(id) {
			if !seen[reader] {
				seen[reader] = true
				queue = append(queue, reader)
			}
		}
	}
	return 0, false
}

// bestName picks, of a wire's names, the one that its own statement assigns, or else the shortest.
func bestName(names []namedBit, assigned string) namedBit {
	for _, name := range names {
		if name.net.Name == assigned {
			return name
		}
	}
	return slices.MinFunc(names, func(a, b namedBit) int { return len(a.net.Name) - len(b.net.Name) })
}
