package lower

import (
	"slices"

	"masklint/engine/netlist"
)

// findUndriven lists the nets without a driver, among the netlist's inputs and some further nodes.
//
// A net that is never anything but X or Z has none: that is how the front end writes a variable
// that nothing assigns, and synthesis treats the two alike. An X inside an expression is no net.
func (f *flattener) findUndriven(further []Bit) {
	named := map[*Template]map[Bit]bool{}
	candidates := slices.Concat(f.nodes[netlist.One+1:f.Netlist.InputEnd()], further)
	slices.Sort(candidates)
	for _, node := range slices.Compact(candidates) {
		g := &f.gates[node]
		if g.Op != netlist.Input && g.Op != opPort || f.isTopInput(node) || f.origin(node) != node {
			continue
		}
		at := f.local(node)
		t := f.Instances[at.Instance].Body.Template
		if g.Cell >= 0 && named[t] == nil {
			named[t] = t.namedSources()
		}
		if g.Cell < 0 || named[t][at.Bit] {
			f.Undriven = append(f.Undriven, at)
		}
	}
	if f.Undriven != nil {
		f.keepDrivers()
	}
}

func (f *flattener) keepDrivers() {
	f.drivers = make([]Bit, len(f.gates))
	for node := range f.drivers {
		f.drivers[node] = follow(f.gates, Bit(node))
	}
}

// namedSources marks the bits of named nets that no gate drives.
func (t *Template) namedSources() map[Bit]bool {
	sources := map[Bit]bool{}
	for _, net := range t.Nets {
		for _, bit := range net.Bits {
			if t.Gates[bit].Op == netlist.Input {
				sources[bit] = true
			}
		}
	}
	return sources
}

// Source returns the bit that drives another through ports and assignments. It is known only for an
// Outline, and for a design with Undriven nets.
func (d *Design) Source(of LocalBit) LocalBit {
	node := d.Instances[of.Instance].node(of.Bit)
	if d.drivers == nil {
		return of
	}
	return d.local(d.drivers[node])
}

// Empty reports whether a module has no contents: no logic, no child, and no driver for any output.
func (t *Template) Empty() bool {
	for _, port := range t.Ports {
		if port.Output && slices.ContainsFunc(port.Bits, func(bit Bit) bool { return t.Gates[bit].Op != netlist.Input }) {
			return false
		}
	}
	isLogic := func(g Gate) bool { return g.Op > netlist.Input && g.Op != opPort }
	return len(t.Children) == 0 && !slices.ContainsFunc(t.Gates, isLogic)
}
