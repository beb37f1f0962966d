package lower

import (
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/netlist"
)

// excerpt is a copy of the logic before some nodes, made while no input is tied, on which to ask
// what an input does to them. It keeps no order among its inputs.
type excerpt struct {
	netlist.Netlist
	// inputs are the gates that stand for inputs of the top module.
	inputs []excerptInput
}

type excerptInput struct {
	gate netlist.ID
	node Bit
	// port is the input's wire in the design's netlist, once that is made.
	port netlist.ID
}

// copier fills an excerpt.
type copier struct {
	*excerpt
	f      *flattener
	copies []netlist.ID // by node; 0 before the visit
	// unknown stands for all that is not followed.
	unknown netlist.ID
	depth   int
	// register copies a register. If it is nil, registers are unknown.
	register func(node Bit) netlist.ID
}

func (f *flattener) newCopier() *copier {
	c := &copier{excerpt: &excerpt{}, f: f, copies: make([]netlist.ID, len(f.gates))}
	c.Gates = []netlist.Gate{{Op: netlist.Const}, {Op: netlist.Const}}
	c.unknown = c.add(netlist.Gate{Op: netlist.Input})
	return c
}

func (c *copier) add(g netlist.Gate) netlist.ID {
	c.Gates = append(c.Gates, g)
	return netlist.ID(len(c.Gates) - 1)
}

func (c *copier) copy(node Bit) netlist.ID {
	node = follow(c.f.gates, node)
	switch {
	case node <= one:
		return netlist.ID(node)
	case c.copies[node] != 0:
		return c.copies[node]
	case c.depth > maxPath:
		return c.unknown
	}
	c.copies[node] = c.unknown // for a way that leads back here
	c.depth++
	c.copies[node] = c.build(node)
	c.depth--
	return c.copies[node]
}

func (c *copier) build(node Bit) netlist.ID {
	g := c.f.gates[node]
	switch {
	case c.f.isTopInput(node):
		id := c.add(netlist.Gate{Op: netlist.Input})
		c.inputs = append(c.inputs, excerptInput{gate: id, node: node})
		return id
	case g.Op == netlist.Reg && c.register != nil:
		return c.register(node)
	case g.Op <= netlist.Reg || g.Op > netlist.Mux:
		return c.unknown
	}
	copied, informed := netlist.Gate{Op: g.Op}, false
	for i, in := range g.data() {
		copied.In[i] = c.copy(in)
		informed = informed || copied.In[i] != c.unknown
	}
	if !informed {
		return c.unknown
	}
	return c.add(copied)
}

// stimulus is one input at one level.
type stimulus struct {
	excerptInput
	high bool
}

func bothLevels(inputs []excerptInput) []stimulus {
	var stimuli []stimulus
	for _, input := range inputs {
		stimuli = append(stimuli, stimulus{input, false}, stimulus{input, true})
	}
	return stimuli
}

// stimulate returns a settled machine with one stimulus in each lane. Apart from that, tied inputs
// have their values, and all else is unknown.
func (f *flattener) stimulate(e *excerpt, stimuli []stimulus) *ternary.Machine {
	m := ternary.New(&e.Netlist)
	for _, input := range e.inputs {
		if value, tied := f.tied[input.node]; tied {
			m.Values[input.gate] = ternary.Of(value)
		}
	}
	for lane, s := range stimuli {
		m.Values[s.gate] = m.Values[s.gate].With(lane, s.high)
	}
	m.Settle()
	return m
}
