package summary

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// A dropped value is one that the summary says nothing about at all. It holds of the other values
// alone, so nothing that reads a dropped one may be proved. Unlike a lost value it spends no mask.

// ReadsDropped marks the nodes that read a dropped value. It extends the marks of an earlier call.
func ReadsDropped(marks []bool, g *logic.Graph, space *inputs.Space) []bool {
	return g.AboveRest(marks, func(variable int) bool { return space.Variables[variable].Dropped })
}

func (c *circuit) newDropped() form { return single(c.add(atom{kind: verbatim, reads: readsDropped})) }

// dropIdle drops the idle values that read a mask of a busy value which is not linear, and reports
// whether there were any. Shares that stay on the ports, say, would keep the first round from being summarised.
func (c *circuit) dropIdle(prospects []Prospect) (some bool) {
	var busy atomSet
	for i, value := range c.values {
		if products, _ := value.split(c.isNonlinear); prospects[i] != Idle && products != nil {
			busy.addAll(value)
		}
	}
	busy = c.below(busy)
	var tied atomSet
	isTied := func(f form) bool { return f.firstIn(tied) != none }
	for id := range atomID(len(c.atoms)) {
		if a := &c.atoms[id]; c.isMask(id) && busy.has(id) || isTied(a.operands[0]) || isTied(a.operands[1]) {
			tied.add(id)
		}
	}
	for i, value := range c.values {
		if prospects[i] == Idle && isTied(value) {
			c.values[i] = c.newDropped()
			some = true
		}
	}
	return some
}
