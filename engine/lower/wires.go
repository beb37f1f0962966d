package lower

import "masklint/engine/rtlil"

// wireTable gives Yosys's bits theirs in a template. Yosys numbers them without gaps, but a file need not.
type wireTable struct {
	// dense has zero for a wire that is not known yet.
	dense  []Bit
	sparse map[rtlil.Bit]Bit
}

func newWireTable(m *rtlil.Module) wireTable {
	bits := int(rtlil.One) + 1
	for _, net := range m.Nets {
		bits += len(net.Bits)
	}
	return wireTable{dense: make([]Bit, bits), sparse: map[rtlil.Bit]Bit{}}
}

func (t wireTable) isDense(wire rtlil.Bit) bool { return 0 <= wire && int(wire) < len(t.dense) }

func (t wireTable) get(wire rtlil.Bit) (_ Bit, known bool) {
	switch {
	case wire == rtlil.Zero || wire == rtlil.One:
		return Bit(wire), true
	case t.isDense(wire):
		return t.dense[wire], t.dense[wire] != zero
	}
	bit, known := t.sparse[wire]
	return bit, known
}

func (t wireTable) set(wire rtlil.Bit, bit Bit) {
	if t.isDense(wire) {
		t.dense[wire] = bit
	} else {
		t.sparse[wire] = bit
	}
}
