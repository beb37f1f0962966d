package pini

import "masklint/engine/netlist"

// distances holds the fewest steps to the wires that were reached, and to the outputs of the gadgets.
type distances struct {
	wires   map[netlist.ID]int
	gadgets map[*gadget]bool
	// due lists, by steps, the wires that have yet to be followed.
	due   [][]netlist.ID
	limit int
}

func (d *distances) reaches(g *gadget) bool { return d.gadgets[g] }

func (d *distances) offer(steps int, wires ...netlist.ID) {
	for _, id := range wires {
		if known, reached := d.wires[id]; steps > d.limit || reached && known <= steps {
			continue
		}
		d.wires[id] = steps
		for len(d.due) <= steps {
			d.due = append(d.due, nil)
		}
		d.due[steps] = append(d.due[steps], id)
	}
}

// stepsFrom follows shares through glue and gadgets, up to a limit. It counts the cycles in which some
// enables are all on, so a register counts only if it waits for each of them. All outputs of a gadget
// are taken to read all its inputs.
func (c *checker) stepsFrom(wires []netlist.ID, enables controls, limit int) *distances {
	d := &distances{wires: map[netlist.ID]int{}, gadgets: map[*gadget]bool{}, limit: limit}
	d.offer(0, wires...)
	for steps := 0; steps < len(d.due); steps++ {
		for i := 0; i < len(d.due[steps]); i++ {
			if id := d.due[steps][i]; d.wires[id] == steps {
				c.follow(d, id, enables)
			}
		}
	}
	return d
}

func (c *checker) follow(d *distances, id netlist.ID, enables controls) {
	for _, reader := range c.fanout.Of(id) {
		if c.owners[reader] != nil {
			continue
		}
		steps := d.wires[id]
		if c.Gates[reader].Op == netlist.Reg && c.waitsFor(reader, enables) {
			steps++
		}
		d.offer(steps, reader)
	}
	for _, t := range c.tapsOn[id] {
		steps := d.wires[id]
		if t.gadget.controls.include(enables) {
			steps += t.age
		}
		if steps <= d.limit {
			d.gadgets[t.gadget] = true
			d.offer(steps, t.gadget.outputs...)
		}
	}
}

func (c *checker) waitsFor(register netlist.ID, enables controls) bool {
	own, _ := c.controlsOf(register)
	return own.include(enables)
}
