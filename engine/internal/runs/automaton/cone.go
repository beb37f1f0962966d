package automaton

import (
	"maps"
	"slices"

	"masklint/engine/netlist"
)

// cone is the part of a netlist that a request needs, numbered anew in the same order. A register that is
// not followed is an input in it.
type cone struct {
	gates []netlist.Gate
	// wires gives each gate a wire of the netlist, and own each wire its gate.
	wires []netlist.ID
	own   map[netlist.ID]netlist.ID

	registers, watched, noted, assumed []netlist.ID
}

func newCone(request Request) *cone {
	n := request.Netlist
	c := &cone{own: map[netlist.ID]netlist.ID{netlist.Zero: 0, netlist.One: 0}}
	followed := map[netlist.ID]bool{}
	waiting := c.addLogic(n, slices.Concat(request.Spec.Assumed, request.Watched))
	for ; len(waiting) > 0 && (request.Kept == nil || len(followed) < *request.Kept); waiting = waiting[1:] {
		followed[waiting[0]] = true
		waiting = append(waiting, c.addLogic(n, n.Gates[waiting[0]].Inputs())...)
	}
	c.addLogic(n, request.Noted)

	// Each instance of a unit may have its own copy of the same logic.
	copies := map[netlist.Gate]netlist.ID{}
	for _, wire := range slices.Sorted(maps.Keys(c.own)) {
		g := n.Gates[wire]
		if g.Op > netlist.Reg {
			copy(g.In[:], c.renumbered(g.Inputs()))
		} else if g.Op == netlist.Reg && !followed[wire] {
			g = netlist.Gate{Op: netlist.Input}
		}
		if _, known := copies[g]; !known || g.Op <= netlist.Reg {
			copies[g] = netlist.ID(len(c.gates))
			c.gates = append(c.gates, g)
			c.wires = append(c.wires, wire)
		}
		c.own[wire] = copies[g]
	}
	for i := range c.gates {
		if g := &c.gates[i]; g.Op == netlist.Reg {
			g.In[0] = c.own[g.In[0]]
			c.registers = append(c.registers, netlist.ID(i))
		}
	}
	c.watched = c.renumbered(request.Watched)
	c.noted = c.renumbered(request.Noted)
	c.assumed = c.renumbered(request.Spec.Assumed)
	return c
}

// addLogic takes in what some wires read within a cycle, and returns the registers that are new.
func (c *cone) addLogic(n *netlist.Netlist, wires []netlist.ID) (registers []netlist.ID) {
	for todo := slices.Clone(wires); len(todo) > 0; todo = todo[1:] {
		id := todo[0]
		if _, known := c.own[id]; known {
			continue
		}
		c.own[id] = 0
		if n.Gates[id].Op == netlist.Reg {
			registers = append(registers, id)
		} else {
			todo = append(todo, n.Gates[id].Inputs()...)
		}
	}
	return registers
}

func (c *cone) renumbered(wires []netlist.ID) []netlist.ID {
	own := make([]netlist.ID, len(wires))
	for i, wire := range wires {
		own[i] = c.own[wire]
	}
	return own
}
