package lower

import "masklint/engine/netlist"

// data returns the inputs that a gate's value follows: not a register's clock or initial value.
func (g *Gate) data() []Bit {
	switch g.Op {
	case opPort:
		return nil
	case opBuffer:
		return g.In[:1]
	}
	return g.In[:g.Op.Arity()]
}

// propagate simplifies every gate that a constant reaches. Afterwards each input names a gate, not a buffer.
func (f *flattener) propagate() {
	start, readers := f.fanout()
	var constants []Bit
	settled := make([]bool, len(f.gates))
	visit := func(node Bit) {
		if !settled[node] && f.simplify(node) {
			settled[node], constants = true, append(constants, node)
		}
	}
	for node := range f.gates {
		visit(Bit(node))
	}
	for len(constants) > 0 {
		node := constants[len(constants)-1]
		constants = constants[:len(constants)-1]
		for _, reader := range readers[start[node]:start[node+1]] {
			visit(reader)
		}
	}
	for node := range f.gates {
		f.skipBuffers(&f.gates[node])
	}
}

func (f *flattener) skipBuffers(g *Gate) {
	for i, in := range g.In {
		if in > one {
			g.In[i] = follow(f.gates, in)
		}
	}
}

func (f *flattener) fanout() (start []int32, readers []Bit) {
	each := func(read func(node, in Bit)) {
		for node := range f.gates {
			for _, in := range f.gates[node].In {
				if in > one {
					read(Bit(node), in)
				}
			}
		}
	}
	start = make([]int32, len(f.gates)+1)
	each(func(_, in Bit) { start[in]++ })
	for node := range f.gates {
		start[node+1] += start[node]
	}
	readers = make([]Bit, start[len(f.gates)])
	each(func(node, in Bit) {
		start[in]--
		readers[start[in]] = node
	})
	return start, readers
}

// simplify folds the inputs that are known to be constant, and reports whether the node is now constant.
func (f *flattener) simplify(node Bit) bool {
	g := &f.gates[node]
	if len(g.data()) == 0 {
		return false
	}
	for i, in := range g.In {
		if in > one && f.gates[in].isConstant() {
			g.In[i] = f.gates[in].In[0]
		}
	}
	switch g.Op {
	case opBuffer:
	case netlist.Reg:
		// A register that starts at a constant, and can load or be reset to no other value, holds it in
		// every run, whatever its clock does. One that starts otherwise differs for a while, and
		// other state may remember that for ever.
		if g.In[0] <= one && g.In[2] == g.In[0] && !f.unsteady[node] {
			g.Op, g.In = opBuffer, [3]Bit{g.In[0]}
		}
	default:
		g.Op, g.In = fold(g.Op, g.In)
	}
	return g.isConstant()
}

func (g *Gate) isConstant() bool { return g.Op == opBuffer && g.In[0] <= one }
