package lower

import "masklint/engine/netlist"

// Control is an input that acts on registers from outside their data path.
type Control struct {
	Input netlist.ID
	// Low is set for a clock that acts when it falls, or a reset that acts at 0.
	Low bool
}

// recordAsync notes the asynchronous controls of one register, which the netlist leaves out.
func (b *builder) recordAsync(s *storage, i int, register Bit) {
	for _, control := range s.async {
		b.Resets = append(b.Resets, Reset{register, control[min(i, len(control)-1)]})
	}
}

func (b *builder) addAsync(s *storage, port string, high bool) {
	if b.width(port) == 0 {
		b.refuse("cell %s lacks port %s", b.cell.Type, port)
	}
	s.async = append(s.async, b.each(netlist.Xor, b.port(port), constant(!high)))
}

// checkResets refuses what taking asynchronous controls as inactive would hide: one that is always
// active, and a share that reaches one or the value that it loads.
func (f *flattener) checkResets() {
	visited, known := make([]bool, len(f.gates)), map[Bit]bool{}
	for _, in := range f.Instances {
		for _, reset := range in.Body.Template.Resets {
			register, control := in.node(reset.Register), in.node(reset.Control)
			e := stripInverters(f.gates, control)
			if e == (edge{node: one}) && f.ids[register] != dead {
				f.refuse(register, "this register's asynchronous reset is always active")
			}
			if f.gates[e.node].Op == opPort && !known[e.node] {
				known[e.node], f.Resets = true, append(f.Resets, Control{f.ids[e.node], e.inverted})
			}
			for todo := []Bit{control, f.gates[register].In[2]}; len(todo) > 0; {
				node := todo[len(todo)-1]
				if todo = todo[:len(todo)-1]; f.shares[node] {
					f.refuse(register, "a share reaches this register's asynchronous control, which is not supported")
				} else if node > one && !visited[node] {
					visited[node], todo = true, append(todo, f.gates[node].data()...)
				}
			}
		}
	}
}
