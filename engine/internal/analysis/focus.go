package analysis

import (
	"cmp"
	"math"
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Focus is as in package precise. Its Breadth indexes extents.
type Focus struct {
	Edited, Suspects [][]netlist.ID
	Known            []verdict.Wire
	Breadth          int
}

// extent bounds a look: the wires that it probes, the gates before them in the steady state, and in a
// run from reset the cycles after the shares first arrive.
type extent struct{ wires, gates, cycles int }

var extents = [...]extent{
	{wires: 1 << 9, gates: 1 << 13, cycles: 4},
	{wires: 1 << 12, gates: 1 << 15, cycles: 12},
	{wires: 1 << 13, gates: math.MaxInt, cycles: 32},
}

const (
	// nearRegisters is how many registers behind an edit its effects are looked for.
	nearRegisters = 2
	// followerShare is the part of a look's wires that may follow one edited expression.
	followerShare = 4
)

// seed is a list of a focus.
type seed struct {
	wires  []netlist.ID
	edited bool
	// cost is a pipeline's depth or a cycle. rank counts the cheaper seeds of the same expression.
	cost, rank int
}

// expression is equal for the seeds that differ only in their instance.
type expression struct {
	group  int
	edited bool
}

// seeds orders a focus so that each expression gets its cheapest instance before any gets its second.
func (a *analysis) seeds(focus Focus, cost func(netlist.ID) int) (seeds []seed) {
	for i, wires := range slices.Concat(focus.Edited, focus.Suspects) {
		s := seed{wires: wires, edited: i < len(focus.Edited)}
		for _, id := range wires {
			s.cost = max(s.cost, cost(id))
		}
		seeds = append(seeds, s)
	}
	slices.SortStableFunc(seeds, func(x, y seed) int { return cmp.Compare(x.cost, y.cost) })
	taken := map[expression]int{}
	for i := range seeds {
		of := a.expressionOf(seeds[i])
		seeds[i].rank = taken[of]
		taken[of]++
	}
	slices.SortStableFunc(seeds, func(x, y seed) int { return x.rank - y.rank })
	return seeds
}

func (a *analysis) expressionOf(s seed) expression {
	return expression{group: a.Group(s.wires[0]), edited: s.edited}
}

// choice is the wires of a look so far.
type choice struct {
	*analysis
	// left is the room for more.
	left            extent
	chosen, feeding []bool
	fanout          *netlist.Fanout
}

// choose takes seeds while they fit. Once one does not, the costlier instances of its expression are not tried.
func (a *analysis) choose(seeds []seed, room extent) []bool {
	c := &choice{analysis: a, left: room, chosen: a.marked(nil), feeding: a.marked(nil), fanout: a.Netlist.Fanout()}
	full := map[expression]bool{}
	for _, s := range seeds {
		of := a.expressionOf(s)
		full[of] = full[of] || !c.take(s.wires)
		if !full[of] && s.edited {
			c.takeFollowers(s.wires, room.wires/followerShare)
		}
	}
	return c.chosen
}

// takeFollowers takes flagged wires behind some others, the nearest first. Unflagged ones lead on, since
// an edit of a mask's way shows only where the shares meet.
func (c *choice) takeFollowers(wires []netlist.ID, most int) {
	const visitedPerTaken = 16
	registers := map[netlist.ID]int{}
	for _, id := range wires {
		registers[id] = 0
	}
	floor := c.left.wires - most
	for todo := slices.Clone(wires); len(todo) > 0; todo = todo[1:] {
		if c.left.wires <= floor || len(registers) > visitedPerTaken*most || !c.take(todo[:1]) {
			return
		}
		for _, reader := range c.fanout.Of(todo[0]) {
			crossed := registers[todo[0]]
			if c.Netlist.Gates[reader].Op == netlist.Reg {
				crossed++
			}
			if _, seen := registers[reader]; !seen && crossed <= nearRegisters {
				registers[reader] = crossed
				todo = append(todo, reader)
			}
		}
	}
}

// take adds the flagged wires among some, if there is room for them all.
func (c *choice) take(wires []netlist.ID) bool {
	isNeedless := func(id netlist.ID) bool { return c.chosen[id] || !c.Labels.Flagged(id) }
	wires = slices.DeleteFunc(slices.Clone(wires), isNeedless)
	if len(wires) > c.left.wires || !c.takeFanIn(wires) {
		return false
	}
	c.left.wires -= len(wires)
	for _, id := range wires {
		c.chosen[id] = true
	}
	return true
}

func (c *choice) takeFanIn(wires []netlist.ID) bool {
	var added []netlist.ID
	add := func(ids []netlist.ID) {
		for _, id := range ids {
			if !c.feeding[id] {
				c.feeding[id] = true
				added = append(added, id)
			}
		}
	}
	add(wires)
	for i := 0; i < len(added) && len(added) <= c.left.gates; i++ {
		add(c.Netlist.Gates[added[i]].Inputs())
	}
	if len(added) <= c.left.gates {
		c.left.gates -= len(added)
		return true
	}
	for _, id := range added {
		c.feeding[id] = false
	}
	return false
}
