package netlist

// Simulate runs 64 vectors at once for the given number of cycles. source supplies each Input in
// each cycle, and each register in cycle 0. visit sees every wire's value after each cycle; the
// slice is reused.
func (n *Netlist) Simulate(
	cycles int, source func(id ID, cycle int) uint64, visit func(cycle int, values []uint64),
) {
	n.SimulateForced(cycles, atStart, source, visit)
}

// Forced tells in which cycles a register has a value from outside, not its input's. Cycle 0 must be one.
type Forced func(register ID, cycle int) bool

func atStart(_ ID, cycle int) bool { return cycle == 0 }

// SimulateForced is Simulate, where source supplies each register whenever it is forced.
func (n *Netlist) SimulateForced(
	cycles int, forced Forced, source func(id ID, cycle int) uint64, visit func(cycle int, values []uint64),
) {
	values, previous := make([]uint64, len(n.Gates)), make([]uint64, len(n.Gates))
	for cycle := range cycles {
		values, previous = previous, values
		values[Zero], values[One] = 0, ^uint64(0)
		for id := One + 1; int(id) < len(n.Gates); id++ {
			switch g := &n.Gates[id]; {
			case g.Op == Input, g.Op == Reg && forced(id, cycle):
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

// Replay returns a function that gives one wire's value in one cycle of a single run, visiting
// only its fan-in. source is as for Simulate.
func (n *Netlist) Replay(source func(id ID, cycle int) bool) func(id ID, cycle int) bool {
	return n.ReplayForced(atStart, source)
}

// ReplayForced is Replay, where source supplies each register whenever it is forced.
func (n *Netlist) ReplayForced(forced Forced, source func(id ID, cycle int) bool) func(id ID, cycle int) bool {
	known := replayed{}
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
		case g.Op == Input, g.Op == Reg && forced(id, cycle):
			return source(id, cycle)
		case g.Op == Reg:
			return value(g.In[0], cycle-1)
		}
		slot := known.slot(id, cycle)
		if *slot == 0 {
			*slot = 1 + uint8(g.Op.Eval(word(g.In[0], cycle), word(g.In[1], cycle), word(g.In[2], cycle))&1)
		}
		return *slot > 1
	}
	return value
}

// replayed holds each wire's value plus one, by cycle, in pages: a fan-in may be a few gates of millions, or all.
type replayed map[int][]*[pageWires]uint8

const pageWires = 256

func (r replayed) slot(id ID, cycle int) *uint8 {
	pages, page := r[cycle], int(id/pageWires)
	if page >= len(pages) {
		pages = append(pages, make([]*[pageWires]uint8, page+1-len(pages))...)
		r[cycle] = pages
	}
	if pages[page] == nil {
		pages[page] = new([pageWires]uint8)
	}
	return &pages[page][id%pageWires]
}
