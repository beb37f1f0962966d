package lower

import (
	"slices"

	"masklint/engine/netlist"
)

// MakeLibraryCell marks a template as one cell of a library, whose gates belong to the place of its
// instance. A library writes a cell's function in any form, often XOR as a sum of products, which
// would hide a mask from the proofs and put probes where there are no wires. So an output that is
// one gate's function, or a parity, is made that.
func (t *Template) MakeLibraryCell() {
	t.LibraryCell = true
	for _, port := range t.Ports {
		for _, root := range port.Bits {
			var leaves []Bit
			if table, ok := t.truthTable(root, &leaves, 0); port.Output && ok && len(leaves) >= 2 {
				t.rebuild(root, table, leaves)
			}
		}
	}
}

// columns gives each leaf of a truth table its values.
var columns = []uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// truthTable evaluates a small cone over the inputs and registers that it adds to leaves.
func (t *Template) truthTable(bit Bit, leaves *[]Bit, depth int) (table uint64, ok bool) {
	const maxDepth = 10
	g := t.Gates[bit]
	switch {
	case bit <= one:
		return -uint64(bit), true
	case g.Op == opBuffer || depth > maxDepth:
		return 0, false
	case g.Op <= netlist.Reg || g.Op > netlist.Mux:
		if !slices.Contains(*leaves, bit) {
			*leaves = append(*leaves, bit)
		}
		return columns[min(slices.Index(*leaves, bit), len(columns)-1)], len(*leaves) <= len(columns)
	}
	var in [3]uint64
	for i, operand := range g.data() {
		in[i], ok = t.truthTable(operand, leaves, depth+1)
		if !ok {
			return 0, false
		}
	}
	return g.Op.Eval(in[0], in[1], in[2]), true
}

// pinOrders lists the ways to put up to three leaves on a gate's pins.
var pinOrders = [][]int{{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}}

// singleGate returns the gate that has a truth table, if one does.
func singleGate(table uint64, leaves []Bit) (_ Gate, found bool) {
	for op := netlist.And; op <= netlist.Mux; op++ {
		for _, order := range pinOrders {
			if op.Arity() != len(leaves) || slices.Max(order[:len(leaves)]) >= len(leaves) {
				continue
			}
			if op.Eval(columns[order[0]], columns[order[1]], columns[order[2]]) != table {
				continue
			}
			g := Gate{Op: op}
			for pin := range leaves {
				g.In[pin] = leaves[order[pin]]
			}
			return g, true
		}
	}
	return Gate{}, false
}

func (t *Template) rebuild(root Bit, table uint64, leaves []Bit) {
	cell := t.Gates[root].Cell
	if g, found := singleGate(table, leaves); found {
		g.Cell = cell
		t.Gates[root] = g
		return
	}
	var parity uint64
	for i := range leaves {
		parity ^= columns[i]
	}
	last := netlist.Xor
	if table == ^parity {
		last = netlist.Xnor
	} else if table != parity {
		return
	}
	sum := leaves[0]
	for _, leaf := range leaves[1 : len(leaves)-1] {
		t.Gates = append(t.Gates, Gate{Op: netlist.Xor, In: [3]Bit{sum, leaf}, Cell: cell})
		sum = Bit(len(t.Gates) - 1)
	}
	t.Gates[root] = Gate{Op: last, In: [3]Bit{sum, leaves[len(leaves)-1]}, Cell: cell}
}
