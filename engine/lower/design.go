package lower

import (
	"sort"

	"masklint/engine/netlist"
)

// Options are the assumptions under which constants are propagated.
type Options struct {
	// Tied holds the constant bits of the top module's inputs, by port and bit.
	Tied map[string]map[int]bool
	// Shares marks the bits that carry shares, in the same way.
	Shares map[string]map[int]bool
	// FromReset keeps a register whose constant input differs from its initial value.
	FromReset bool
}

// Design is a flat netlist that remembers where its gates came from.
type Design struct {
	Netlist *netlist.Netlist
	// Instances has the top module first, and each parent before its children.
	Instances []Instance
	// Clock is Zero without flip-flops. Resets lists the inputs that are an asynchronous control.
	Clock  Control
	Resets []Control

	ids   []netlist.ID // by node
	nodes []Bit        // by gate of the netlist
}

// Instance is one use of a Body. Child is its index among its parent's Children; the top has -1 for both.
type Instance struct {
	Body          *Body
	Parent, Child int

	base Bit // its first node
}

const dead netlist.ID = -1

// Origin returns the instance that holds a gate and the index of its cell there. The cell is -1
// for constants, ports and undriven wires.
func (d *Design) Origin(id netlist.ID) (instance, cell int) { return d.locate(d.nodes[id]) }

func (d *Design) locate(node Bit) (instance, cell int) {
	instance = sort.Search(len(d.Instances), func(i int) bool { return d.Instances[i].base > node }) - 1
	in := &d.Instances[instance]
	if in.Body.Template.LibraryCell {
		return in.Parent, d.Instances[in.Parent].Body.Template.Children[in.Child].Cell
	}
	return instance, int(in.Body.Template.Gates[node-in.base].Cell)
}

// Wire returns the wire that carries a bit of an instance, which may be a constant, unless it was dropped as dead.
func (d *Design) Wire(instance int, bit Bit) (id netlist.ID, live bool) {
	id = d.ids[d.Instances[instance].node(bit)]
	return max(id, netlist.Zero), id != dead
}

// node is the index of a local bit among the bits of all instances.
func (in *Instance) node(bit Bit) Bit {
	if bit <= one {
		return bit
	}
	return in.base + bit
}
