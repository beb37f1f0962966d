package lower

import (
	"slices"

	"masklint/engine/netlist"
)

// edge is a node, or its inverse. As a clock, it acts when that value rises.
type edge struct {
	node     Bit
	inverted bool
}

type latch struct{ data, open Bit }

// maxClockDepth bounds the inverters and gates on a clock's path, which could be a ring.
const maxClockDepth = 256

func stripInverters(gates []Gate, node Bit) edge {
	e := edge{node: follow(gates, node)}
	for depth := 0; gates[e.node].Op == netlist.Not && depth < maxClockDepth; depth++ {
		e = edge{follow(gates, gates[e.node].In[0]), !e.inverted}
	}
	return e
}

// clockRegister checks that a live register acts on the design's one clock edge, and turns the
// clock gates on the way into enables.
func (f *flattener) clockRegister(reg Bit) {
	if f.gates[reg].In[1] == absent {
		return
	}
	clock := stripInverters(f.gates, f.gates[reg].In[1])
	for range maxClockDepth {
		source, enable, ok := f.clockGate(clock)
		if !ok {
			break
		}
		clock = source
		f.holdUnless(reg, enable)
	}
	switch {
	case clock.node <= one:
		f.refuse(reg, "this register's clock is constant")
	case !f.isTopInput(clock.node):
		f.refuse(reg, "this register's clock is not an input of the top module: "+
			"of derived clocks, only a latch-and-AND clock gate is supported")
	case f.shares[clock.node]:
		f.refuse(reg, "this register's clock is a share")
	case f.clock.node == zero:
		f.clock = clock
	case f.clock.node != clock.node:
		top := f.Instances[0].Body.Template
		clocks := top.describe(f.clock.node) + " and " + top.describe(clock.node)
		f.refuse(reg, "the design has several clocks, "+clocks+": only one is supported")
	case f.clock != clock:
		f.refuse(reg, "the design uses both edges of its clock: only one is supported")
	}
}

// clockGate recognises source & latch, where the latch is open while source is low. That rises
// with source exactly if the latch's data was one in the cycle that ends.
func (f *flattener) clockGate(clock edge) (source edge, enable Bit, ok bool) {
	g := &f.gates[clock.node]
	if g.Op != netlist.And || clock.inverted {
		return edge{}, zero, false
	}
	for i := range 2 {
		l, isLatch := f.latches[g.In[i]]
		source = stripInverters(f.gates, g.In[1-i])
		if isLatch && stripInverters(f.gates, l.open) == (edge{source.node, !source.inverted}) {
			return source, f.whileLow(l.data, source), true
		}
	}
	return edge{}, zero, false
}

// whileLow sees through the multiplexer with which the front end makes a closed latch's data undefined.
func (f *flattener) whileLow(data Bit, clock edge) Bit {
	data = follow(f.gates, data)
	g := &f.gates[data]
	// Beside a constant enable, that multiplexer has been folded to a gate that the clock decides.
	for i := 0; g.Op <= netlist.Mux && g.Op.Arity() == 2 && i < 2; i++ {
		if operand := stripInverters(f.gates, g.In[i]); operand.node == clock.node {
			in := g.In
			in[i] = constant(operand.inverted != clock.inverted)
			if op, folded := fold(g.Op, in); op == opBuffer {
				return folded[0]
			}
		}
	}
	selector := stripInverters(f.gates, g.In[2])
	if g.Op != netlist.Mux || selector.node != clock.node {
		return data
	}
	return follow(f.gates, g.In[constant(selector.inverted != clock.inverted)])
}

func (f *flattener) holdUnless(reg, enable Bit) {
	op, in := foldMux(reg, f.gates[reg].In[0], enable)
	next := in[0]
	if op != opBuffer {
		next = f.addGate(Gate{Op: op, In: in}, reg)
	}
	f.gates[reg].In[0] = next
}

// checkClockIsNotData refuses logic that would change within a cycle, which has only one value a wire.
func (f *flattener) checkClockIsNotData(order []Bit) {
	if f.clock.node == zero {
		return
	}
	for _, node := range order {
		if slices.Contains(f.gates[node].data(), f.clock.node) {
			f.refuse(node, "this logic or latch reads the clock as data, which is not supported beside flip-flops")
		}
	}
}
