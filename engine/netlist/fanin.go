package netlist

// Feeding marks the wires that some roots read, in any cycle, and the roots.
func (n *Netlist) Feeding(roots ...ID) []bool {
	inside := make([]bool, len(n.Gates))
	n.walkBack(roots, func(id, _ ID) bool {
		first := !inside[id]
		inside[id] = true
		return first
	})
	return inside
}

// FanIn lists the wires that some roots read, in any cycle, nearest first and the roots among them.
// reader gives each one's next wire on a shortest way to a root; a root is its own.
func (n *Netlist) FanIn(roots ...ID) (order []ID, reader map[ID]ID) {
	reader = map[ID]ID{}
	order = n.walkBack(roots, func(id, from ID) bool {
		_, seen := reader[id]
		if !seen {
			reader[id] = from
		}
		return !seen
	})
	return order, reader
}

// walkBack lists the fan-in of some roots, breadth first. meet notes that a wire was reached from a
// reader, or a root from itself, and reports whether that was the first time.
func (n *Netlist) walkBack(roots []ID, meet func(id, from ID) (first bool)) (order []ID) {
	reach := func(id, from ID) {
		first := meet(id, from)
		if first {
			order = append(order, id)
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
	return order
}
