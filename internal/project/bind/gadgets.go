package bind

import (
	"maps"
	"slices"

	"masklint/engine/compose"
	"masklint/engine/lower"
	"masklint/engine/netlist"
)

// FindGadgets returns the outermost instances of some proved targets: those that have the same gates,
// and the same constants on their inputs.
func (b *Binding) FindGadgets(proved []*Binding) (gadgets []compose.Gadget) {
	proofs, same := make([]*compose.Proof, len(proved)), sameness{}
	owner := make([]int, len(b.Flat.Instances)) // a gadget, plus one
	for instance := 1; instance < len(owner); instance++ {
		in := b.Flat.Instances[instance]
		owner[instance] = owner[in.Parent]
		for i, child := range proved {
			if owner[instance] != 0 || !same.bodies(in.Body, child.design.Top) {
				continue
			}
			if pins, ok := b.pins(instance, child); ok {
				if proofs[i] == nil {
					proofs[i] = &compose.Proof{Netlist: child.Flat.Netlist, Spec: child.Spec}
				}
				gadgets = append(gadgets, compose.Gadget{Proof: proofs[i], Pins: pins})
				owner[instance] = len(gadgets)
			}
		}
	}
	for id := b.Flat.Netlist.InputEnd(); gadgets != nil && int(id) < len(b.Flat.Netlist.Gates); id++ {
		if instance, _ := b.Flat.Origin(id); owner[instance] != 0 {
			gadgets[owner[instance]-1].Gates = append(gadgets[owner[instance]-1].Gates, id)
		}
	}
	return gadgets
}

func (b *Binding) pins(instance int, child *Binding) (pins [][]netlist.ID, tiedAlike bool) {
	tied := child.options().Tied
	for _, port := range b.Flat.Instances[instance].Body.Template.Ports {
		wires := make([]netlist.ID, len(port.Bits))
		for i, bit := range port.Bits {
			var live bool
			if wires[i], live = b.Flat.Wire(instance, bit); !live {
				wires[i] = -1
			} else if value, ok := tied[port.Name][i]; ok && wires[i] != map[bool]netlist.ID{true: netlist.One}[value] {
				return nil, false
			}
		}
		pins = append(pins, wires)
	}
	return pins, true
}

// sameness compares hierarchies that were elaborated apart, gate by gate.
type sameness map[[2]*lower.Body]bool

func (known sameness) bodies(a, b *lower.Body) bool {
	same, ok := known[[2]*lower.Body{a, b}]
	if !ok {
		x, y := a.Template, b.Template
		same = slices.Equal(x.Gates, y.Gates) &&
			slices.EqualFunc(x.Ports, y.Ports, func(p, q lower.Port) bool {
				return p.Name == q.Name && p.Output == q.Output && slices.Equal(p.Bits, q.Bits)
			}) &&
			slices.EqualFunc(x.Children, y.Children, func(c, d lower.Child) bool { return maps.EqualFunc(c.Connections, d.Connections, slices.Equal) }) &&
			slices.EqualFunc(a.Children, b.Children, known.bodies)
		known[[2]*lower.Body{a, b}] = same
	}
	return same
}
