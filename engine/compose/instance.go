package compose

import (
	"masklint/engine/labels"
	"masklint/engine/netlist"
)

// Instance is a part of a design that is said to be a PINI gadget. Unlike a Gadget it brings no
// proof, and nothing that it says is trusted: the engine proves the gates as they are wired.
type Instance struct {
	// Number names it in a verdict.Obstacle. It is positive.
	Number int
	// Pins are the bits of its share and random ports that are not dead.
	Pins []Pin
	// Gates are the parent's gates that lie within it. There is at least one.
	Gates []netlist.ID
}

// Pin is a wire of the parent on a port of an Instance.
type Pin struct {
	// Name is that of the port's bit.
	Name   string
	Wire   netlist.ID
	Output bool
	// Role is labels.Random, or has the bit of one share index.
	Role labels.Label
}
