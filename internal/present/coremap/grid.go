package coremap

import (
	"slices"

	"masklint/engine/netlist"
)

// mark is the worst wire of a row in one column.
type mark struct {
	state State
	wire  netlist.ID
}

// grid holds the marks of each instance's own wires, by column. An instance without wires has none.
type grid struct {
	*wires
	axis  Axis
	marks [][]mark
}

func newGrid(w *wires, axis Axis) *grid {
	g := &grid{wires: w, axis: axis, marks: make([][]mark, len(w.Flat.Instances))}
	if w.stages == nil {
		g.fillCycles()
		return g
	}
	for id, state := range w.states {
		g.put(int(w.stages[id])/axis.Step, mark{state: state, wire: netlist.ID(id)})
	}
	return g
}

// worse prefers, among equals, the wire that is nearer to its finding.
func (w *wires) worse(a, b mark) mark {
	if a.state == b.state && w.distances[b.wire] < w.distances[a.wire] || b.state > a.state {
		return b
	}
	return a
}

func (g *grid) put(column int, m mark) {
	if m.state == Empty {
		return
	}
	instance := g.instances[m.wire]
	if g.marks[instance] == nil {
		g.marks[instance] = make([]mark, g.axis.Columns())
	}
	g.marks[instance][column] = g.worse(g.marks[instance][column], m)
}

// fillCycles gives a wire its state in every cycle, except where the result tells its cycles apart.
func (g *grid) fillCycles() {
	timed, located := g.followTimeline()
	// Of the other wires, only the worst of each instance matters: in the cycles that are proved for all, and after.
	early, late := make([]mark, len(g.marks)), make([]mark, len(g.marks))
	for id := range netlist.ID(len(g.states)) {
		state, instance := g.states[id], g.instances[id]
		g.put(g.axis.Steps(), mark{state: g.laterState(id), wire: id})
		if state > Unprobed {
			early[instance] = g.worse(early[instance], mark{state: Proved, wire: id})
		} else {
			early[instance] = g.worse(early[instance], mark{state: state, wire: id})
		}
		if !timed[id] || state == Leaking && !located[id] {
			late[instance] = g.worse(late[instance], mark{state: state, wire: id})
		}
	}
	provedColumns := 0
	if g.Question.Simple() {
		provedColumns = g.ProvedCycles / g.axis.Step
	}
	for instance := range g.marks {
		for column := range g.axis.Steps() {
			g.put(column, early[instance])
			if column >= provedColumns {
				g.put(column, late[instance])
			}
		}
	}
}

// followTimeline marks the wires in the cycles in which they are in trouble. It returns those that have such a
// cycle, and those that have one in which they leak.
func (g *grid) followTimeline() (timed, located []bool) {
	timed, located = make([]bool, len(g.states)), make([]bool, len(g.states))
	if g.Timeline == nil || !g.Question.Simple() {
		return timed, located
	}
	for cycle := range g.axis.Length {
		leaking := g.Timeline.Leaking.In(cycle)
		for _, id := range g.Timeline.Unproved.In(cycle) {
			state := g.states[id]
			if _, shown := slices.BinarySearch(leaking, id); shown {
				located[id] = true
			} else {
				state = min(state, Open)
			}
			timed[id] = true
			g.put(cycle/g.axis.Step, mark{state: state, wire: id})
		}
	}
	return timed, located
}
