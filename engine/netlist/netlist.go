// Package netlist is the flat gate netlist that every analysis reads. It has one clock, which is implicit.
package netlist

// ID names a gate, and the one wire that it drives.
type ID int32

// Every netlist starts with its two constants.
const (
	Zero ID = 0
	One  ID = 1
)

// Op is the function of a gate.
type Op uint8

// The kinds of gate, with inputs a, b and s in that order.
const (
	Const  Op = iota // Zero or One
	Input            // a bit of a port, or an undefined value that the adversary chooses in each cycle
	Reg              // a, one cycle later
	Not              //
	And              //
	Or               //
	Xor              //
	Nand             //
	Nor              //
	Xnor             //
	AndNot           // a & ~b
	OrNot            // a | ~b
	Mux              // s ? b : a
)

func (op Op) String() string {
	return [...]string{"const", "input", "reg", "not", "and", "or", "xor", "nand", "nor", "xnor", "andnot", "ornot", "mux"}[op]
}

// Arity is the number of inputs that a gate reads.
func (op Op) Arity() int {
	switch op {
	case Const, Input:
		return 0
	case Reg, Not:
		return 1
	case Mux:
		return 3
	}
	return 2
}

// Eval applies a combinational gate to 64 vectors at once.
func (op Op) Eval(a, b, s uint64) uint64 {
	switch op {
	case Not:
		return ^a
	case And:
		return a & b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case Nand:
		return ^(a & b)
	case Nor:
		return ^(a | b)
	case Xnor:
		return ^(a ^ b)
	case AndNot:
		return a &^ b
	case OrNot:
		return a | ^b
	case Mux:
		return a&^s | b&s
	}
	return a
}

// Init is a register's value after reset.
type Init uint8

// A register without a constant reset or initial value is InitUnknown.
const (
	InitUnknown Init = iota
	InitZero
	InitOne
)

// Gate is one gate. Inputs beyond its arity are Zero.
type Gate struct {
	Op   Op
	Init Init
	// Async is set where an asynchronous reset gives Init, so that the register keeps it while in reset.
	Async bool
	// Cleared is what a synchronous clear that has no label would give a register without an Init.
	// Of the states in which a design may power up, that is the one that its designer expects.
	Cleared Init
	In      [3]ID
}

// Inputs returns the wires that the gate reads.
func (g *Gate) Inputs() []ID { return g.In[:g.Op.Arity()] }

// Netlist holds gates in this order: the constants; every Input, the ports' bits first; then logic.
// A gate comes after its inputs. The only exception is a register that closes a feedback loop.
// Constants are propagated, and all logic reaches an output.
type Netlist struct {
	Gates []Gate
	Ports []Port
}

// Port is a port of the top module, least significant bit first. Each bit of an input is an Input
// gate of its own, also where it is tied to a constant or nothing reads it.
type Port struct {
	Name   string
	Output bool
	Bits   []ID
}

// Probed reports whether a wire carries a probe: whether a gate or register drives it.
func (n *Netlist) Probed(id ID) bool { return n.Gates[id].Op > Input }
