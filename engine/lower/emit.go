package lower

import (
	"slices"

	"masklint/engine/netlist"
)

// emit numbers the live nodes and writes the netlist.
func (f *flattener) emit(order []Bit) {
	f.ids = slices.Repeat([]netlist.ID{dead}, len(f.gates))
	f.nodes = append(make([]Bit, 0, len(order)+2), zero, one)
	f.ids[zero], f.ids[one] = netlist.Zero, netlist.One
	for _, port := range f.ports {
		for _, node := range port.Bits {
			// An inner port may be another name for one of the top module's.
			if !port.Output && f.ids[node] == dead {
				f.ids[node] = netlist.ID(len(f.nodes))
				f.nodes = append(f.nodes, node)
			}
		}
	}
	number := func(sources bool) {
		for _, node := range order {
			if f.ids[node] == dead && (len(f.gates[node].data()) == 0) == sources {
				f.ids[node] = netlist.ID(len(f.nodes))
				f.nodes = append(f.nodes, node)
			}
		}
	}
	number(true)
	inputEnd := len(f.nodes)
	number(false)

	f.Netlist.Gates = make([]netlist.Gate, len(f.nodes))
	for id := 2; id < len(f.nodes); id++ {
		f.Netlist.Gates[id] = netlist.Gate{Op: netlist.Input}
		if id >= inputEnd {
			f.Netlist.Gates[id] = f.finish(f.nodes[id])
		}
		f.nodes[id] = f.origin(f.nodes[id])
	}
	f.emitPorts()
	for node := range f.gates {
		f.ids[node] = f.ids[follow(f.gates, Bit(node))]
	}
}

func (f *flattener) finish(node Bit) netlist.Gate {
	g := &f.gates[node]
	out := netlist.Gate{Op: g.Op}
	for i, in := range g.data() {
		out.In[i] = f.ids[in]
	}
	if g.Op != netlist.Reg {
		return out
	}
	out.Init = initOf(g.In[2])
	if out.Init == netlist.InitUnknown {
		out.Cleared = f.cleared[node]
	} else {
		out.Async = f.resetAtStart[node]
	}
	return out
}

func initOf(value Bit) netlist.Init {
	switch value {
	case zero:
		return netlist.InitZero
	case one:
		return netlist.InitOne
	}
	return netlist.InitUnknown
}

func (f *flattener) emitPorts() {
	for _, port := range f.ports {
		bits := make([]netlist.ID, len(port.Bits))
		for i, bit := range port.Bits {
			if port.Output {
				bit = follow(f.gates, bit)
			}
			bits[i] = f.ids[bit]
		}
		f.Netlist.Ports = append(f.Netlist.Ports, netlist.Port{Name: port.Name, Output: port.Output, Bits: bits})
	}
}
