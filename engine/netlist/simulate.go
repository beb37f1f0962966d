package netlist

// Simulate runs 64 vectors at once for the given number of cycles. source supplies each Input in
// each cycle, and each register in cycle 0. visit sees every wire's value after each cycle; the
// slice is reused.
func (n *Netlist) Simulate(cycles int, source func(id ID, cycle int) uint64, visit func(cycle int, values []uint64)) {
	values, previous := make([]uint64, len(n.Gates)), make([]uint64, len(n.Gates))
	for cycle := range cycles {
		values, previous = previous, values
		values[Zero], values[One] = 0, ^uint64(0)
		for id := One + 1; int(id) < len(n.Gates); id++ {
			switch g := &n.Gates[id]; {
			case g.Op == Input, g.Op == Reg && cycle == 0:
				values[id] = source(id, cycle)
			case g.Op == Reg:
				values[id] = previous[g.In[0]]
			default:
				values[id] = g.Op.Eval(values[g.In[0]], values[g.In[1]], values[g.In[2]])
			}
		}
		visit(cycle, values)
	}
}

// InputEnd is the ID after the last Input.
func (n *Netlist) InputEnd() ID {
	id := One + 1
	for int(id) < len(n.Gates) && n.Gates[id].Op == Input {
		id++
	}
	return id
}

// ClosesLoop reports whether a gate is a register that comes before its input.
func (n *Netlist) ClosesLoop(id ID) bool { return n.Gates[id].Op == Reg && n.Gates[id].In[0] >= id }

// Enable takes apart a register that keeps its value unless an enable is on, which it is at 0 if low is set.
func (n *Netlist) Enable(id ID) (data, enable ID, low, ok bool) {
	mux := &n.Gates[n.Gates[id].In[0]]
	if n.Gates[id].Op != Reg || mux.Op != Mux || (mux.In[0] == id) == (mux.In[1] == id) {
		return Zero, Zero, false, false
	}
	return mux.In[0] ^ mux.In[1] ^ id, mux.In[2], mux.In[1] == id, true
}

// Fanout lists the readers of each wire.
type Fanout struct {
	start   []int32
	readers []ID
}

// Fanout indexes the netlist's readers.
func (n *Netlist) Fanout() *Fanout {
	f := &Fanout{start: make([]int32, len(n.Gates)+1)}
	for i := range n.Gates {
		for _, in := range n.Gates[i].Inputs() {
			f.start[in]++
		}
	}
	for i := range n.Gates {
		f.start[i+1] += f.start[i]
	}
	f.readers = make([]ID, f.start[len(n.Gates)])
	for i := len(n.Gates) - 1; i >= 0; i-- {
		for _, in := range n.Gates[i].Inputs() {
			f.start[in]--
			f.readers[f.start[in]] = ID(i)
		}
	}
	return f
}

// Of returns the gates that read a wire, in ascending order.
func (f *Fanout) Of(id ID) []ID { return f.readers[f.start[id]:f.start[id+1]] }

// FanIn lists the wires that some roots read, in any cycle, nearest first and the roots among them.
// reader gives each one's next wire on a shortest way to a root; a root is its own.
func (n *Netlist) FanIn(roots ...ID) (order []ID, reader map[ID]ID) {
	reader = map[ID]ID{}
	reach := func(id, from ID) {
		if _, seen := reader[id]; !seen {
			reader[id], order = from, append(order, id)
		}
	}
	for _, root := range roots {
		reach(root, root)
	}
	for i := 0; i < len(order); i++ {
		for _, in := range n.Gates[order[i]].Inputs() {
			reach(in, order[i])
		}
	}
	return order, reader
}

// Replay returns a function that gives one wire's value in one cycle of a single run, visiting
// only its fan-in. source is as for Simulate.
func (n *Netlist) Replay(source func(id ID, cycle int) bool) func(id ID, cycle int) bool {
	known := map[[2]int32]bool{}
	var value func(ID, int) bool
	word := func(id ID, cycle int) uint64 {
		if value(id, cycle) {
			return 1
		}
		return 0
	}
	value = func(id ID, cycle int) bool {
		g := &n.Gates[id]
		switch {
		case g.Op == Const:
			return id == One
		case g.Op == Input, g.Op == Reg && cycle == 0:
			return source(id, cycle)
		case g.Op == Reg:
			return value(g.In[0], cycle-1)
		}
		key := [2]int32{int32(id), int32(cycle)}
		result, ok := known[key]
		if !ok {
			result = g.Op.Eval(word(g.In[0], cycle), word(g.In[1], cycle), word(g.In[2], cycle))&1 == 1
			known[key] = result
		}
		return result
	}
	return value
}
