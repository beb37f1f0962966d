package pini

import (
	"math/bits"
	"slices"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// checkWiring requires that the glue keeps to one share index, and that each mask serves one gadget.
func (c *checker) checkWiring() *verdict.Obstacle {
	for _, g := range c.gadgets {
		c.enter(g)
	}
	c.spreadRoles()
	for _, step := range []func(*gadget) *verdict.Obstacle{c.checkExits, c.checkPins, c.claimMasks} {
		for _, g := range c.gadgets {
			if obstacle := step(g); obstacle != nil {
				return obstacle
			}
		}
	}
	if obstacle := c.checkGlue(); obstacle != nil {
		return obstacle
	}
	return c.checkOutputs()
}

// enter gives a gadget its gates. Propagated constants may have moved an output onto a wire outside it.
func (c *checker) enter(g *gadget) {
	for _, id := range g.Gates {
		if !c.isPublic(id) {
			c.owners[id] = g
		}
	}
	for _, pin := range g.Pins {
		if pin.Output && pin.Role.Shares() != 0 && c.owners[pin.Wire] == g {
			c.roles[pin.Wire] |= labels.Label(pin.Role.Shares())
			g.outputs = append(g.outputs, pin.Wire)
		}
	}
}

// spreadRoles carries those of the inputs, and of the gadgets' outputs, through the glue.
func (c *checker) spreadRoles() {
	copy(c.roles, c.Labels.AllCycles[:c.InputEnd()])
	var todo []netlist.ID
	for id, role := range c.roles {
		if role != 0 {
			todo = append(todo, netlist.ID(id))
		}
	}
	for ; len(todo) > 0; todo = todo[1:] {
		role := c.roles[todo[0]]
		for _, reader := range c.fanout.Of(todo[0]) {
			// The role stays where indices meet, so that no gate behind that one is blamed.
			if c.owners[reader] == nil && role&^c.roles[reader] != 0 && !mixes(role) {
				c.roles[reader] |= role
				todo = append(todo, reader)
			}
		}
	}
}

func mixes(role labels.Label) bool { return bits.OnesCount32(role.Shares()) > 1 }

// checkExits requires that only outputs of one share index are read outside a gadget.
func (c *checker) checkExits(g *gadget) *verdict.Obstacle {
	isOutside := func(reader netlist.ID) bool { return c.owners[reader] != g }
	for _, id := range g.Gates {
		if c.owners[id] != g {
			continue
		}
		if mixes(c.roles[id]) || c.roles[id] == 0 && slices.ContainsFunc(c.fanout.Of(id), isOutside) {
			return g.broken(verdict.InnerWireRead, id)
		}
	}
	return nil
}

// checkPins compares what the inputs get with what their ports are said to take. The proof rests on
// the former alone, but this names the port at fault.
func (c *checker) checkPins(g *gadget) *verdict.Obstacle {
	for _, pin := range g.Pins {
		var obstacle *verdict.Obstacle
		switch role := c.roles[pin.Wire]; {
		case pin.Output:
			continue
		case pin.Role == labels.Random && role != labels.Random:
			obstacle = g.broken(verdict.MaskNotFresh, pin.Wire)
		case role.Shares()&^pin.Role.Shares() != 0:
			obstacle = g.broken(verdict.ShareMisaligned, pin.Wire)
		default:
			continue
		}
		obstacle.Pin = pin.Name
		return obstacle
	}
	return nil
}

// claimMasks gives a gadget the logic that makes and delays its masks, back to the random inputs.
func (c *checker) claimMasks(g *gadget) *verdict.Obstacle {
	for todo := slices.Clone(g.Gates); len(todo) > 0; todo = todo[1:] {
		for _, in := range c.Gates[todo[0]].Inputs() {
			switch owner := c.owners[in]; {
			case c.roles[in] != labels.Random, owner == g:
			case owner != nil:
				return c.reused(g, in, owner.Number)
			default:
				c.owners[in], c.supplies[in] = g, true
				todo = append(todo, in)
			}
		}
	}
	return nil
}

// reused blames a gadget for a mask that another, or the glue, uses too.
func (c *checker) reused(g *gadget, mask netlist.ID, other int) *verdict.Obstacle {
	obstacle := c.brokenMask(g, verdict.MaskReused, mask)
	obstacle.Other = other
	return obstacle
}

// brokenMask names the random input behind a mask, and the pin through which a gadget gets it.
func (c *checker) brokenMask(g *gadget, condition verdict.Condition, mask netlist.ID) *verdict.Obstacle {
	behind, _ := c.FanIn(mask)
	isRandom := func(id netlist.ID) bool { return id < c.InputEnd() && c.roles[id] == labels.Random }
	obstacle := g.broken(condition, behind[slices.IndexFunc(behind, isRandom)])
	ahead := c.fanout.Reach([]netlist.ID{mask}, func(id netlist.ID) bool { return c.roles[id] == labels.Random })
	for _, pin := range g.Pins {
		if !pin.Output && (pin.Wire == mask || ahead[pin.Wire] && c.roles[pin.Wire] == labels.Random) {
			obstacle.Pin = pin.Name
		}
	}
	return obstacle
}

// checkGlue lets it use the random bits that no gadget takes: the adversary may as well know those.
func (c *checker) checkGlue() *verdict.Obstacle {
	for id := range netlist.ID(len(c.Gates)) {
		if c.owners[id] != nil {
			continue
		}
		if mixes(c.roles[id]) {
			return &verdict.Obstacle{Condition: verdict.GlueMixes, Wire: id, Site: id}
		}
		for _, in := range c.Gates[id].Inputs() {
			if c.supplies[in] {
				return c.reused(c.owners[in], in, 0)
			}
		}
	}
	return nil
}

// checkOutputs requires that each share of the design's outputs has only its own index, as PINI does.
func (c *checker) checkOutputs() *verdict.Obstacle {
	if c.question.Notion != masking.PINI {
		return nil
	}
	for _, output := range c.Spec.Outputs {
		for index, share := range output.Shares {
			for _, id := range share {
				isInner := c.owners[id] != nil && c.roles[id].Shares() == 0
				if isInner || c.roles[id].Shares()&^(1<<index) != 0 {
					return &verdict.Obstacle{Condition: verdict.OutputMisaligned, Wire: id, Site: id}
				}
			}
		}
	}
	return nil
}
