package bind

import (
	"slices"

	"masklint/engine/compose"
	"masklint/engine/labels"
	"masklint/engine/lower"
)

// portRoles gives, by port and bit, what a gadget's module is said to take and give. 0 says nothing.
type portRoles map[string][]labels.Label

func (roles portRoles) set(port lower.Port, position int, role labels.Label) {
	if roles[port.Name] == nil {
		roles[port.Name] = make([]labels.Label, len(port.Bits))
	}
	roles[port.Name][position] = role
}

// takesMasks tells a gadget from a module that keeps to one share index, which needs no proof.
func (roles portRoles) takesMasks(t *lower.Template) bool {
	return slices.ContainsFunc(t.Ports, func(p lower.Port) bool {
		return !p.Output && slices.Contains(roles[p.Name], labels.Random)
	})
}

// FindInstances returns the instances that are said to be PINI gadgets: by their attributes, or by
// having the gates of one of some targets. Of those that hold each other it takes the innermost,
// unless the outer one is marked as a whole.
func (b *Binding) FindInstances(targets []*Binding) (found []compose.Instance) {
	instances := b.Flat.Instances
	roles := b.gadgetRoles(targets)
	holdsGadget := make([]bool, len(instances))
	for instance := len(instances) - 1; instance > 0; instance-- {
		if holdsGadget[instance] && !isMarkedWhole(b.template(instance)) {
			roles[instance] = nil
		}
		if holdsGadget[instance] || roles[instance] != nil {
			holdsGadget[instances[instance].Parent] = true
		}
	}
	owner := make([]int, len(instances)) // an index into found, plus one
	for instance := 1; instance < len(instances); instance++ {
		owner[instance] = owner[instances[instance].Parent]
		if owner[instance] == 0 && roles[instance] != nil {
			found = append(found, compose.Instance{Number: instance, Pins: b.rolePins(instance, roles[instance])})
			owner[instance] = len(found)
		}
	}
	for id := b.Flat.Netlist.InputEnd(); found != nil && int(id) < len(b.Flat.Netlist.Gates); id++ {
		if instance, _ := b.Flat.Origin(id); owner[instance] != 0 {
			gadget := &found[owner[instance]-1]
			gadget.Gates = append(gadget.Gates, id)
		}
	}
	return slices.DeleteFunc(found, func(in compose.Instance) bool { return in.Gates == nil })
}

// gadgetRoles is by instance, and nil for those that are no gadgets.
func (b *Binding) gadgetRoles(targets []*Binding) []portRoles {
	byInstance := make([]portRoles, len(b.Flat.Instances))
	byBody, same := map[*lower.Body]portRoles{}, sameness{}
	for instance, in := range b.Flat.Instances {
		roles, known := byBody[in.Body]
		if !known {
			isLike := func(target *Binding) bool { return same.bodies(in.Body, target.design.Top) }
			if at := slices.IndexFunc(targets, isLike); at >= 0 {
				roles = targets[at].labelledRoles()
			} else if isMarked(in.Body.Template) {
				roles = b.attributedRoles(in.Body.Template)
			}
			byBody[in.Body] = roles
		}
		if roles.takesMasks(in.Body.Template) {
			byInstance[instance] = roles
		}
	}
	return byInstance
}

func (b *Binding) rolePins(instance int, roles portRoles) (pins []compose.Pin) {
	t := b.template(instance)
	for _, port := range t.Ports {
		if roles[port.Name] == nil {
			continue
		}
		layout, _ := b.design.Type(t, portsOf(t, port.Output)[port.Name])
		for position, role := range roles[port.Name] {
			if wire, live := b.Flat.Wire(instance, port.Bits[position]); live && role != 0 {
				name := port.Name + layout.BitName(position)
				pins = append(pins, compose.Pin{Name: name, Wire: wire, Output: port.Output, Role: role})
			}
		}
	}
	return pins
}
