package lower

import (
	"fmt"
	"slices"
)

// InnerPort makes signals inside the design a further port of its netlist. As an input it takes the
// place of what drives them, under every name that their wires have. As an output it keeps them alive.
type InnerPort struct {
	// Name is its key in the other Options, and differs from that of every other port.
	Name   string
	Output bool
	// Bits of an input are not constant.
	Bits []LocalBit
}

// PortBit is one bit of a port, or of an InnerPort.
type PortBit struct {
	Port string
	Bit  int
}

// CutError refuses to cut off a driver that a share reaches. What it does with the share would go unseen.
type CutError struct {
	Cut, Share PortBit
}

func (e *CutError) Error() string {
	return fmt.Sprintf("share %s reaches %s, so its driver cannot be cut off", e.Share.Port, e.Cut.Port)
}

// Outline joins a hierarchy and no more. The design has no netlist, but it has the Instances that
// Flatten gives, and knows each bit's Source. The error is an *Error.
func Outline(top *Body) (d *Design, err error) {
	defer catch(&err)
	f := newFlattener(top, Options{})
	f.keepDrivers()
	return f.Design, nil
}

// addInnerPorts cuts at the gate behind all ports and assignments. The names on the way are one wire,
// so what holds for one of them holds for all. To cut only one would hide that a mask is used twice.
func (f *flattener) addInnerPorts() {
	f.ports = slices.Clip(f.Instances[0].Body.Template.Ports)
	for _, inner := range f.options.Inner {
		port := Port{Name: inner.Name, Output: inner.Output}
		for _, bit := range inner.Bits {
			node := follow(f.gates, f.Instances[bit.Instance].node(bit.Bit))
			if !inner.Output && !f.isTopInput(node) {
				f.cutOff(node)
			}
			port.Bits = append(port.Bits, node)
		}
		f.ports = append(f.ports, port)
	}
}

// cutOff moves a gate to a node that nothing reads, and leaves an input in its place.
func (f *flattener) cutOff(node Bit) {
	moved := f.addGate(f.gates[node], node)
	f.cut[node] = moved
	f.gates[node] = Gate{Op: opPort}
	delete(f.latches, node)
}

// driverOf returns the gate that the design has at a node, whether or not it was cut off.
func (f *flattener) driverOf(node Bit) Bit {
	if moved, isCut := f.cut[node]; isCut {
		return moved
	}
	return node
}
