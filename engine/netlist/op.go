package netlist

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

var opNames = [...]string{
	Const:  "const",
	Input:  "input",
	Reg:    "reg",
	Not:    "not",
	And:    "and",
	Or:     "or",
	Xor:    "xor",
	Nand:   "nand",
	Nor:    "nor",
	Xnor:   "xnor",
	AndNot: "andnot",
	OrNot:  "ornot",
	Mux:    "mux",
}

func (op Op) String() string { return opNames[op] }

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
