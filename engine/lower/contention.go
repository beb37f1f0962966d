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
	var todo []Bit
	for _, port := range b.Ports {
		todo = append(todo, port.Bits...)
	}
	for _, child := range b.Children {
		for _, bits := range child.Connections {
			todo = append(todo, bits...)
		}
	}
	resetInputs := map[Bit][]Bit{}
	for _, reset := range b.Resets {
		resetInputs[reset.Register] = append(resetInputs[reset.Register], reset.Control, reset.Value)
	}
	leaving := make([]bool, len(b.Gates))
	for len(todo) > 0 {
		bit := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if bit != absent && !leaving[bit] {
			leaving[bit] = true
			todo = append(todo, b.Gates[bit].In[:]...)
			todo = append(todo, resetInputs[bit]...)
		}
	}
	return leaving
}
