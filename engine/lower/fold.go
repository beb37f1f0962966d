package lower

import "masklint/engine/netlist"

// fold simplifies a combinational gate that reads a constant. The result may be a buffer.
func fold(op netlist.Op, in [3]Bit) (netlist.Op, [3]Bit) {
	a, b, s := in[0], in[1], in[2]
	switch {
	case op == netlist.Mux:
		return foldMux(a, b, s)
	case op == netlist.Not:
		if a <= one {
			return opBuffer, [3]Bit{one - a}
		}
	case a <= one && b <= one:
		return opBuffer, [3]Bit{Bit(op.Eval(uint64(a), uint64(b), 0) & 1)}
	case a <= one:
		return unary(op.Eval(-uint64(a), 0b10, 0), b)
	case b <= one:
		return unary(op.Eval(0b10, -uint64(b), 0), a)
	}
	return op, in
}

// unary is the function of x that has the given truth table.
func unary(table uint64, x Bit) (netlist.Op, [3]Bit) {
	switch table & 0b11 {
	case 0b10:
		return opBuffer, [3]Bit{x}
	case 0b01:
		return netlist.Not, [3]Bit{x}
	}
	return opBuffer, [3]Bit{Bit(table & 1)}
}

func foldMux(a, b, s Bit) (netlist.Op, [3]Bit) {
	switch {
	case s == zero:
		return opBuffer, [3]Bit{a}
	case s == one:
		return opBuffer, [3]Bit{b}
	case a == zero:
		return fold(netlist.And, [3]Bit{b, s})
	case a == one:
		return fold(netlist.OrNot, [3]Bit{b, s})
	case b == zero:
		return netlist.AndNot, [3]Bit{a, s}
	case b == one:
		return netlist.Or, [3]Bit{a, s}
	}
	return netlist.Mux, [3]Bit{a, b, s}
}
