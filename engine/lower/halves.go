package lower

import (
	"slices"

	"masklint/engine/netlist"
)

// splitHalves gives each wire that can change at the falling edge a twin for the half cycle before
// it, as netlist.Half describes. The node itself stands for the second half, which is what the
// outputs, the names and the registers of the rising edge read. It returns the new order.
//
// Nothing else differs between the halves: inputs and registers of the rising edge hold for the
// whole cycle, and so does all that reads only those.
func (f *flattener) splitHalves(order []Bit) []Bit {
	f.holdFallingInReset(order)
	f.firstHalf = map[Bit]Bit{}
	var falling []Bit
	for _, node := range f.schedule() {
		if f.falling[node] {
			falling = append(falling, node)
			f.firstHalf[node] = f.addGate(Gate{Op: netlist.Reg, In: [3]Bit{node, absent, f.gates[node].In[2]}}, node)
		} else if f.gates[node].Op > netlist.Reg {
			f.splitGate(node)
		}
	}
	for _, node := range falling {
		loaded := f.beforeFall(f.gates[node].In[0])
		f.gates[node].Op = netlist.And
		f.gates[node].In = [3]Bit{loaded, loaded}
		f.resetAtStart[f.firstHalf[node]] = f.resetAtStart[node]
		if value, cleared := f.cleared[node]; cleared {
			f.cleared[f.firstHalf[node]] = value
		}
	}
	for _, line := range f.resets.lines {
		for i := range line.resets {
			line.resets[i].Register = f.beforeFall(line.resets[i].Register)
		}
	}
	return f.schedule()
}

// meetsItsInput reports whether a gate reads both a register and the port of a mask, or of a share that changes. In
// a design with only the falling edge, that is where it shows that a value stays on its port after it was loaded.
// Without such a gate the second half is the next cycle's first, so the inputs may as well change at that edge.
func (f *flattener) meetsItsInput(order []Bit) bool {
	readsInput := make([]bool, len(f.gates))
	readsRegister := make([]bool, len(f.gates))
	for _, changing := range []map[string]map[int]bool{f.options.Masks, f.options.Changing} {
		for node := range f.marked(changing) {
			readsInput[node] = true
		}
	}
	for _, node := range order {
		if f.gates[node].Op == netlist.Reg {
			readsRegister[node] = true
			continue
		}
		for _, in := range f.gates[node].data() {
			readsInput[node] = readsInput[node] || readsInput[in]
			readsRegister[node] = readsRegister[node] || readsRegister[in]
		}
		if readsInput[node] && readsRegister[node] {
			return true
		}
	}
	return false
}

func (f *flattener) beforeFall(node Bit) Bit {
	if twin, split := f.firstHalf[node]; split {
		return twin
	}
	return node
}

func (f *flattener) splitGate(node Bit) {
	twin := f.gates[node]
	for i, in := range twin.data() {
		twin.In[i] = f.beforeFall(in)
	}
	if twin == f.gates[node] {
		return
	}
	if _, isLatch := f.latches[node]; isLatch {
		f.refuse(node, "this latch reads a register of the falling edge, which is not supported beside rising ones")
	}
	f.firstHalf[node] = f.addGate(twin, node)
}

// holdFallingInReset makes logic of the resets of the falling edge's registers. Their second half is
// no register, so nothing else would keep it at its reset value while the clock runs in reset.
func (f *flattener) holdFallingInReset(live []Bit) {
	isLive := make([]bool, len(f.gates))
	for _, node := range live {
		isLive[node] = true
	}
	for _, cause := range f.causes {
		if _, tied := f.tied[cause.node]; tied || !cause.immediate {
			continue
		}
		for _, line := range cause.lines {
			for _, reset := range line.resets {
				value := follow(f.gates, reset.Value)
				if isLive[reset.Register] && f.falling[reset.Register] && value <= one {
					f.loadWhen(reset.Register, value, edge{cause.node, !cause.high})
				}
			}
		}
	}
}

// halfRoots lists both halves of each split wire. A probe sees either, even if nothing reads it.
func (f *flattener) halfRoots() []Bit {
	var roots []Bit
	for second, first := range f.firstHalf {
		roots = append(roots, second, first)
	}
	slices.Sort(roots)
	return roots
}

func (f *flattener) emitHalves() {
	if f.firstHalf == nil {
		return
	}
	f.Netlist.Halves = map[netlist.ID]netlist.Half{}
	for second, first := range f.firstHalf {
		f.Netlist.Halves[f.ids[first]] = netlist.Half{Other: f.ids[second]}
		f.Netlist.Halves[f.ids[second]] = netlist.Half{Other: f.ids[first], Second: true}
	}
}
