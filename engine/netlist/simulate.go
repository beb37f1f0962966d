package netlist

import (
	"math"
	"slices"
)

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

// Reach marks some wires, and those that read them, in any cycle, through wires that pass a test.
func (f *Fanout) Reach(from []ID, through func(ID) bool) []bool {
	reached := make([]bool, len(f.start)-1)
	for _, id := range from {
		reached[id] = true
	}
	for todo := slices.Clone(from); len(todo) > 0; todo = todo[1:] {
		for _, reader := range f.Of(todo[0]) {
			if !reached[reader] && through(reader) {
				reached[reader], todo = true, append(todo, reader)
			}
		}
	}
	return reached
}

// Never is the distance of a wire that no way leads to.
const Never = math.MaxInt32 / 2

// Distances returns the fewest registers on a way from some wires to each wire.
func (f *Fanout) Distances(n *Netlist, from []ID) []int {
	distances := slices.Repeat([]int{Never}, len(n.Gates))
	for distance, now := 0, slices.Clone(from); len(now) > 0; distance++ {
		var later []ID
		for ; len(now) > 0; now = now[1:] {
			if distances[now[0]] != Never {
				continue
			}
			distances[now[0]] = distance
			for _, reader := range f.Of(now[0]) {
				if n.Gates[reader].Op == Reg {
					later = append(later, reader)
				} else {
					now = append(now, reader)
				}
			}
		}
		now = later
	}
	return distances
}

// Feeding marks the wires that some roots read, in any cycle, and the roots.
func (n *Netlist) Feeding(roots ...ID) []bool {
	inside := make([]bool, len(n.Gates))
	for todo := slices.Clone(roots); len(todo) > 0; {
		id := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if !inside[id] {
			inside[id], todo = true, append(todo, n.Gates[id].Inputs()...)
		}
	}
	return inside
}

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
	return n.ReplayForced(atStart, source)
}

// ReplayForced is Replay, where source supplies each register whenever it is forced.
func (n *Netlist) ReplayForced(forced Forced, source func(id ID, cycle int) bool) func(id ID, cycle int) bool {
	type moment struct {
		wire  ID
		cycle int
	}
	known := map[moment]bool{}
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
		key := moment{id, cycle}
		result, ok := known[key]
		if !ok {
			result = g.Op.Eval(word(g.In[0], cycle), word(g.In[1], cycle), word(g.In[2], cycle))&1 == 1
			known[key] = result
		}
		return result
	}
	return value
}
