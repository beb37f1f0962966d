package lower

import "masklint/engine/netlist"

// contention is a wire's second driver.
//
// Verilog shares scratch variables between blocks: a loop's counter, or the arguments of a function that
// is not automatic. Each block reads only what it has just written, so the front end gives the variable
// a driver for each block, and no reader. Such a wire is no part of the circuit.
type contention struct {
	bit  Bit
	cell int
}

// settleContention refuses a wire with several drivers if its value leaves the module. The others are
// left without any, so that nothing can take one of the drivers for the wire's value.
func (b *builder) settleContention() {
	if b.contentions == nil {
		return
	}
	leaving := b.leavingBits()
	for _, c := range b.contentions {
		if leaving[c.bit] {
			b.enter(c.cell)
			b.refuse("%s has more than one driver", b.describe(c.bit))
		}
		b.Gates[c.bit] = Gate{Op: netlist.Input, Cell: noCell}
	}
}

// leavingBits marks the bits that reach an output or a child.
func (b *builder) leavingBits() []bool {
	var roots []Bit
	for _, port := range b.Ports {
		roots = append(roots, port.Bits...)
	}
	for _, child := range b.Children {
		for _, bits := range child.Connections {
			roots = append(roots, bits...)
		}
	}
	controls := resetInputs{}
	controls.add(b.Resets)
	appendInputs := func(list []Bit, bit Bit) []Bit {
		list = append(list, b.Gates[bit].In[:]...)
		return append(list, controls[bit]...)
	}
	return newWalker(b.Gates, appendInputs).reach(roots)
}
