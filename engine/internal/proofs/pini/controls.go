package pini

import (
	"slices"

	"masklint/engine/netlist"
)

// guard is a public wire that decides whether a register loads its data.
type guard struct {
	wire netlist.ID
	// low is set if the data passes while the wire is 0.
	low bool
	// holds is set if the register otherwise keeps its value. If not, it gets a public one.
	holds bool
}

// controls are the guards of a register, from it backwards.
type controls []guard

// enables returns those that hold a register. It steps in the cycles in which they all let data pass.
func (cs controls) enables() controls {
	return slices.DeleteFunc(slices.Clone(cs), func(c guard) bool { return !c.holds })
}

// include reports whether some others are all among them.
func (cs controls) include(others controls) bool {
	return !slices.ContainsFunc(others, func(c guard) bool { return !slices.Contains(cs, c) })
}

// commonPrefix returns the controls with which two lists begin.
func commonPrefix(a, b controls) controls {
	length := 0
	for length < min(len(a), len(b)) && a[length] == b[length] {
		length++
	}
	return a[:length]
}

// controlsOf takes apart the gates in front of a register. Behind the first n controls lies path[n].
func (c *checker) controlsOf(register netlist.ID) (found controls, path []netlist.ID) {
	id := c.Gates[register].In[0]
	for {
		path = append(path, id)
		if c.owners[id] != c.owners[register] {
			return found, path
		}
		next, data, isControl := c.controlAt(&c.Gates[id], register)
		if !isControl {
			return found, path
		}
		found = append(found, c.plain(next))
		id = data
	}
}

// plain states a control without inverters, so that equal ones compare equal.
func (c *checker) plain(given guard) guard {
	for c.Gates[given.wire].Op == netlist.Not {
		given.wire, given.low = c.Gates[given.wire].In[0], !given.low
	}
	return given
}

// controlAt recognises a gate that passes its data on, or else the register's value or a public one.
//
// Netlist.Enable would not do. It sees only a multiplexer right at the register, so no enable behind a clear or
// behind another enable. It also takes any wire for an enable, where the rule holds only for a public one.
func (c *checker) controlAt(g *netlist.Gate, register netlist.ID) (_ guard, data netlist.ID, isControl bool) {
	a, b, selector := g.In[0], g.In[1], g.In[2]
	switch g.Op {
	case netlist.Mux:
		isIdle := func(id netlist.ID) bool { return id == register || c.isPublic(id) }
		switch {
		case !c.isPublic(selector):
		case c.isPublic(a), a == register && !isIdle(b):
			return guard{wire: selector, holds: a == register}, b, true
		case isIdle(b) && a != b:
			return guard{wire: selector, low: true, holds: b == register}, a, true
		}
	case netlist.And, netlist.Or:
		if c.isPublic(a) {
			a, b = b, a
		}
		return guard{wire: b, low: g.Op == netlist.Or}, a, c.isPublic(b)
	case netlist.AndNot, netlist.OrNot:
		return guard{wire: b, low: g.Op == netlist.AndNot}, a, c.isPublic(b)
	}
	return guard{}, netlist.Zero, false
}
