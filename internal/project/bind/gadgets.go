package bind

import (
	"maps"
	"slices"

	"masklint/engine/compose"
	"masklint/engine/lower"
	"masklint/engine/netlist"
)

// provedTarget is a target whose proof may stand for instances.
type provedTarget struct {
	body  *lower.Body
	tied  map[string]map[int]bool
	proof *compose.Proof
}

// FindGadgets returns the outermost instances of some proved targets: those that have the same gates,
// and the same constants on their inputs.
func (b *Binding) FindGadgets(proved []*Binding) (gadgets []compose.Gadget) {
	var targets []provedTarget
	for _, child := range proved {
		// Its proof is of another circuit than its instances are, or of a part only.
		if child.innerPorts != nil || child.Probed != nil {
			continue
		}
		targets = append(targets, provedTarget{
			body:  child.design.Top,
			tied:  child.options().Tied,
			proof: &compose.Proof{Netlist: child.Flat.Netlist, Spec: child.Spec},
		})
	}
	same := sameness{}
	holdsCut := b.instancesWithCuts()
	owner := make([]int, len(b.Flat.Instances)) // a gadget, plus one
	for instance := 1; instance < len(owner); instance++ {
		in := b.Flat.Instances[instance]
		owner[instance] = owner[in.Parent]
		for _, target := range targets {
			if owner[instance] != 0 || holdsCut[instance] || !same.bodies(in.Body, target.body) {
				continue
			}
			if pins, tiedAlike := b.pins(instance, target.tied); tiedAlike {
				gadgets = append(gadgets, compose.Gadget{Proof: target.proof, Pins: pins})
				owner[instance] = len(gadgets)
			}
		}
	}
	for id := b.Flat.Netlist.InputEnd(); gadgets != nil && int(id) < len(b.Flat.Netlist.Gates); id++ {
		if instance, _ := b.Flat.Origin(id); owner[instance] != 0 {
			gadget := &gadgets[owner[instance]-1]
			gadget.Gates = append(gadget.Gates, id)
		}
	}
	return gadgets
}

// deadPin is what a gadget has for a pin that reaches no output.
const deadPin netlist.ID = -1

func (b *Binding) pins(instance int, tied map[string]map[int]bool) (pins [][]netlist.ID, tiedAlike bool) {
	for _, port := range b.template(instance).Ports {
		wires := slices.Repeat([]netlist.ID{deadPin}, len(port.Bits))
		for i, bit := range port.Bits {
			wire, live := b.Flat.Wire(instance, bit)
			if !live {
				continue
			}
			if high, isTied := tied[port.Name][i]; isTied && (wire > netlist.One || high != (wire == netlist.One)) {
				return nil, false
			}
			wires[i] = wire
		}
		pins = append(pins, wires)
	}
	return pins, true
}

// sameness compares hierarchies that were elaborated apart, gate by gate.
type sameness map[bodyPair]bool

type bodyPair struct{ first, second *lower.Body }

func (known sameness) bodies(a, b *lower.Body) bool {
	same, compared := known[bodyPair{a, b}]
	if !compared {
		same = sameTemplates(a.Template, b.Template) && slices.EqualFunc(a.Children, b.Children, known.bodies)
		known[bodyPair{a, b}] = same
	}
	return same
}

func sameTemplates(a, b *lower.Template) bool {
	samePorts := func(p, q lower.Port) bool {
		return p.Name == q.Name && p.Output == q.Output && slices.Equal(p.Bits, q.Bits)
	}
	sameWiring := func(c, d lower.Child) bool { return maps.EqualFunc(c.Connections, d.Connections, slices.Equal) }
	return slices.Equal(a.Gates, b.Gates) &&
		slices.Equal(a.Resets, b.Resets) &&
		slices.EqualFunc(a.Ports, b.Ports, samePorts) &&
		slices.EqualFunc(a.Children, b.Children, sameWiring)
}
