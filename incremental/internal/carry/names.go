package carry

import (
	"github.com/zeebo/xxh3"

	"masklint/engine/lower"
	"masklint/engine/netlist"
)

// names gives a design's instances and wires hashes that edits elsewhere leave alone.
type names struct {
	flat      *lower.Design
	instances []uint64
	// bits holds, by local bit, the hash of a signal that has it.
	bits map[*lower.Template][]uint64
}

func newNames(flat *lower.Design) *names {
	n := &names{flat: flat, instances: make([]uint64, len(flat.Instances)), bits: map[*lower.Template][]uint64{}}
	for i, instance := range flat.Instances {
		if instance.Parent >= 0 {
			child := flat.Instances[instance.Parent].Body.Template.Children[instance.Child]
			n.instances[i] = xxh3.HashStringSeed(child.Name, n.instances[instance.Parent])
		}
		if t := instance.Body.Template; n.bits[t] == nil {
			n.bits[t] = nameBits(t)
		}
	}
	return n
}

func nameBits(t *lower.Template) []uint64 {
	hashes := make([]uint64, len(t.Gates))
	for _, net := range t.Nets {
		for i, bit := range net.Bits {
			if hashes[bit] == 0 {
				hashes[bit] = xxh3.HashStringSeed(net.Name, uint64(i))
			}
		}
	}
	return hashes
}

// ofWire names a register by its signal, and a gate only by its instance. Inputs go by their order.
func (n *names) ofWire(id netlist.ID) uint64 {
	switch op := n.flat.Netlist.Gates[id].Op; {
	case op <= netlist.Input:
		return uint64(id)
	case op == netlist.Reg:
		local := n.flat.Local(id)
		return n.instances[local.Instance] + n.bits[n.flat.Instances[local.Instance].Body.Template][local.Bit]
	}
	return n.ofInstance(id)
}

// ofInstance names the instance that holds a gate.
func (n *names) ofInstance(id netlist.ID) uint64 {
	instance, _ := n.flat.Origin(id)
	return n.instances[instance]
}
