package rtlmap

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Viewpoint names wires as one statement of one instance does, also those that are driven further down.
type Viewpoint struct {
	m        *Map
	instance int
	names    map[netlist.ID][]namedBit
	written  svscan.WordSet
}

// From returns the viewpoint of some text of an instance. Of a wire's names, it prefers those in that text.
func (m *Map) From(instance int, text source.Span) *Viewpoint {
	return &Viewpoint{m: m, instance: instance, names: m.namesIn(instance), written: svscan.Words(text.Text())}
}

// Name returns a wire's signal, and the name of its bit. Both are "" if the instance has no name for it.
func (v *Viewpoint) Name(id netlist.ID) (net, bit string) {
	names := v.names[v.m.flat.Netlist.Named(id)]
	if names == nil {
		return "", ""
	}
	best := bestName(names, "")
	if at := slices.IndexFunc(names, func(n namedBit) bool { return v.written[lastWord(n.net.Name)] }); at >= 0 {
		best = names[at]
	}
	layout, _ := v.m.design.Type(v.m.template(v.instance), best.net)
	return best.net.Name, best.net.Name + layout.BitName(best.bit)
}

// Signal is Map.Signal, as seen from here.
func (v *Viewpoint) Signal(id netlist.ID) (net, bit string, exact bool) {
	id = v.m.flat.Netlist.Named(id)
	nearest, found := v.m.nearestNamed(id, v.names)
	if !found {
		return "", "", false
	}
	net, bit = v.Name(nearest)
	return net, bit, nearest == id
}

// Operands returns the nearest named wires that a gate reads, on the ways whose wires all pass a test.
func (v *Viewpoint) Operands(gate netlist.ID, passes func(netlist.ID) bool) (operands []netlist.ID) {
	n := v.m.flat.Netlist
	seen := map[netlist.ID]bool{gate: true}
	for queue := []netlist.ID{gate}; len(queue) > 0 && len(seen) < mostWiresSeen; queue = queue[1:] {
		for _, in := range n.Gates[queue[0]].Inputs() {
			switch {
			case seen[in] || !passes(in):
			case v.names[n.Named(in)] != nil:
				operands = append(operands, in)
			default:
				queue = append(queue, in)
			}
			seen[in] = true
		}
	}
	return operands
}
