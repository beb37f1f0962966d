package generator

import (
	"slices"

	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// invariant is what holds in all later cycles, whatever the free inputs do. Random runs could not show
// that a bit is stuck, since a generator may wait for inputs that they never give.
type invariant struct {
	*Design
	*ternary.Machine
	// steady marks the wires that stop changing, though their values may be unknown.
	steady []bool
}

// maxWidenings bounds the search for the invariant. Each pass makes some register unknown.
const maxWidenings = 1024

func (d *Design) findInvariant() *invariant {
	v := &invariant{Design: d, Machine: ternary.New(d.Netlist)}
	v.runFromReset()
	for _, scheduled := range d.Schedule {
		if varies(scheduled) {
			v.Values[scheduled.Input] = ternary.Unknown
		}
	}
	for pass := 0; v.widen(); pass++ {
		if pass == maxWidenings {
			for _, id := range v.Registers() {
				v.Values[id] = ternary.Unknown
			}
		}
	}
	v.findSteady()
	return v
}

// runFromReset stops in the first cycle that the invariant is to cover. In a bounded run that is cycle 0,
// since a generator may well stop once its work is done.
func (v *invariant) runFromReset() {
	first := warmUpCycles
	if v.Bounded {
		first = 0
	}
	for cycle := -resetCycles; cycle <= first; cycle++ {
		v.Clock()
		for _, id := range v.Registers() {
			if g := &v.Netlist.Gates[id]; cycle == -resetCycles || g.Async && cycle <= 0 {
				v.Values[id] = ternary.OfInit(firstValue(g))
			}
		}
		v.fixedInputs(cycle, func(input netlist.ID, level masking.Level) {
			v.Values[input] = ternary.Unknown
			if level != masking.Any {
				v.Values[input] = ternary.Of(level == masking.High)
			}
		})
		v.Settle()
	}
}

// widen forgets the value of each register that may load another, and reports whether there was one.
func (v *invariant) widen() (changed bool) {
	v.Settle()
	for _, id := range v.Registers() {
		joined := v.Values[id].Join(v.Values[v.Netlist.Gates[id].In[0]])
		changed = changed || joined != v.Values[id]
		v.Values[id] = joined
	}
	return changed
}

func (v *invariant) findSteady() {
	v.steady = make([]bool, len(v.Values))
	for _, id := range v.Held {
		v.steady[id] = true
	}
	changes := func(id netlist.ID) bool { return !v.steady[id] }
	for id := range v.Netlist.Gates {
		switch g := &v.Netlist.Gates[id]; {
		case v.Values[id] != ternary.Unknown:
			v.steady[id] = true
		case g.Op == netlist.Reg:
			v.steady[id] = v.steady[g.In[0]] || v.source(g.In[0]) == netlist.ID(id)
		case g.Op > netlist.Reg:
			v.steady[id] = !slices.ContainsFunc(ternary.Passing(g, v.Value), changes)
		}
	}
}

// source goes back through the gates that only pass one input on, as an enable does that is off.
func (v *invariant) source(id netlist.ID) netlist.ID {
	g := &v.Netlist.Gates[id]
	for pin := 0; g.Op > netlist.Reg && pin < g.Op.Arity(); pin++ {
		// The pin has both values, in different lanes.
		both := ternary.Low.With(0, true)
		in := [3]ternary.Word{v.Values[g.In[0]], v.Values[g.In[1]], v.Values[g.In[2]]}
		in[pin] = both
		if ternary.Eval(g.Op, in[0], in[1], in[2]) == both {
			return v.source(g.In[pin])
		}
	}
	return id
}

func (v *invariant) flawOf(mask int) *Flaw {
	isRedrawn := v.Values[v.Masks[mask].When] != ternary.Low
	for bit, id := range v.Masks[mask].Bits {
		term := Term{Mask: mask, Bit: bit}
		switch {
		case v.Values[id] == ternary.Low:
			return &Flaw{Kind: StuckLow, Term: term}
		case v.Values[id] == ternary.High:
			return &Flaw{Kind: StuckHigh, Term: term}
		case v.steady[id] && isRedrawn:
			return &Flaw{Kind: Standing, Term: term}
		}
	}
	return nil
}
