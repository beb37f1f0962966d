package lower

import "masklint/engine/netlist"

// loosenUndefined lets the adversary skip a multiplexer that would choose an undefined value.
// Synthesis takes X as leave to pass the other input on, so a read out of range returns a
// neighbouring word, and a default of X the last case.
func (f *flattener) loosenUndefined() {
	undefined := func(node Bit) bool { return f.gates[node].Op == netlist.Input }
	// What a closed latch is offered does not matter.
	skip := map[Bit]bool{}
	for node, l := range f.latches {
		skip[node], skip[follow(f.gates, l.data)] = true, true
	}
	for i := range len(f.gates) {
		node, g := Bit(i), f.gates[i]
		if g.Op != netlist.Mux || undefined(g.In[0]) == undefined(g.In[1]) || skip[node] {
			continue
		}
		op := netlist.And
		if undefined(g.In[0]) {
			op = netlist.Or
		}
		choice := f.addGate(Gate{Op: netlist.Input}, node)
		selector := f.addGate(Gate{Op: op, In: [3]Bit{g.In[2], choice}}, node)
		f.gates[node].In[2] = selector
	}
}
