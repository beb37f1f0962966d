package propose

import (
	"slices"

	"masklint/engine/lower"
	"masklint/engine/netlist"
)

// takeResets labels the synchronous resets, and ties off other ways to clear the design.
func (l *labeller) takeResets(asynchronous []lower.Control) {
	for _, in := range l.take((*port).isReset) {
		wire := in.wires[0]
		at := slices.IndexFunc(asynchronous, func(reset lower.Control) bool { return reset.Input == wire })
		isLow := l.circuit.isActiveLow(in)
		if at >= 0 {
			isLow = asynchronous[at].Low
		}
		active := int64(1)
		l.circuit.resets[wire] = allRuns
		if isLow {
			active = 0
			l.circuit.resets[wire] = 0
		}
		switch {
		case at >= 0 || !l.circuit.isRead(in.wires):
			continue
		case clearName.MatchString(in.name):
			l.guess.Constants[in.selector] = 1 - active
			if !plainClear.MatchString(in.name) {
				l.guess.doubtOf(in.selector, "tied off by its name alone, though it may clear only a part:")
			}
		default:
			l.guess.Reset[in.selector] = active
		}
	}
}

// isActiveLow finds the level at which a reset overrides more registers. Only a tie leaves it to the name.
func (c *circuit) isActiveLow(reset *port) bool {
	low, high := c.overridden(reset.wires[0], alwaysLow), c.overridden(reset.wires[0], alwaysHigh)
	if low == high {
		return activeLow.MatchString(reset.name)
	}
	return low > high
}

// dependence is what decides a wire within one cycle. The later ones are the less determined.
type dependence uint8

const (
	alwaysLow dependence = iota
	alwaysHigh
	onInputs
	onRegisters
)

// overridden scores a level of an input: 2 for each register that it clears, and 1 for each that it loads.
func (c *circuit) overridden(input netlist.ID, level dependence) (score int) {
	wires := make([]dependence, len(c.Gates))
	wires[netlist.One] = alwaysHigh
	for id := netlist.One + 1; int(id) < len(wires); id++ {
		wires[id] = dependenceOf(&c.Gates[id], wires)
		if id == input {
			wires[id] = level
		}
	}
	for _, g := range c.Gates {
		if g.Op == netlist.Reg {
			score += int(onRegisters - max(wires[g.In[0]], alwaysHigh))
		}
	}
	return score
}

func dependenceOf(g *netlist.Gate, wires []dependence) dependence {
	switch {
	case g.Op == netlist.Input:
		return onInputs
	case g.Op == netlist.Reg:
		return onRegisters
	case g.Op == netlist.Mux && wires[g.In[2]] == alwaysLow:
		return wires[g.In[0]]
	case g.Op == netlist.Mux && wires[g.In[2]] == alwaysHigh:
		return wires[g.In[1]]
	}
	// These are the columns of a truth table, for the inputs that are not constant.
	columns := [3]uint64{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0}
	for i, in := range g.In {
		switch wires[in] {
		case alwaysLow:
			columns[i] = 0
		case alwaysHigh:
			columns[i] = allRuns
		}
	}
	switch g.Op.Eval(columns[0], columns[1], columns[2]) {
	case 0:
		return alwaysLow
	case allRuns:
		return alwaysHigh
	}
	return max(wires[g.In[0]], wires[g.In[1]], wires[g.In[2]])
}
