package propose

import (
	"slices"

	"masklint/engine/netlist"
)

// isRead reports whether any of some inputs reaches a gate or an output.
func (c *circuit) isRead(wires []netlist.ID) bool {
	return slices.ContainsFunc(wires, func(id netlist.ID) bool {
		isOutput := func(p netlist.Port) bool { return p.Output && slices.Contains(p.Bits, id) }
		return len(c.fanout.Of(id)) > 0 || slices.ContainsFunc(c.Ports, isOutput)
	})
}

// isXoredIn reports whether inputs go into an XOR, if only past registers, inverters and multiplexers.
func (c *circuit) isXoredIn(wires []netlist.ID) bool {
	passes := func(id netlist.ID) bool {
		g := &c.Gates[id]
		return g.Op == netlist.Reg || g.Op == netlist.Not || g.Op == netlist.Mux && !slices.Contains(wires, g.In[2])
	}
	carried := c.fanout.Reach(wires, passes)
	return slices.ContainsFunc(c.Gates, func(g netlist.Gate) bool {
		return (g.Op == netlist.Xor || g.Op == netlist.Xnor) && (carried[g.In[0]] || carried[g.In[1]])
	})
}

// meet reports whether any gate depends on two of some shares.
func (c *circuit) meet(shares []share) bool {
	var starts [][]netlist.ID
	for _, s := range shares {
		starts = append(starts, s.wires)
	}
	return c.mostThatMeet(starts, func(netlist.ID) bool { return true }) > 1
}

// isNonComplete reports whether several shares of one bit meet before any register, but never all.
func (c *circuit) isNonComplete(shares []share) bool {
	var starts [][]netlist.ID
	for _, s := range shares {
		starts = append(starts, s.wires[:1])
	}
	most := c.mostThatMeet(starts, func(id netlist.ID) bool { return c.Gates[id].Op != netlist.Reg })
	return 1 < most && most < len(shares)
}

// mostThatMeet returns the largest number of groups of wires that reach one gate.
func (c *circuit) mostThatMeet(groups [][]netlist.ID, through func(netlist.ID) bool) int {
	counts := make([]int, len(c.Gates))
	for _, group := range groups {
		for id, isReached := range c.fanout.Reach(group, through) {
			if isReached {
				counts[id]++
			}
		}
	}
	return slices.Max(counts)
}
