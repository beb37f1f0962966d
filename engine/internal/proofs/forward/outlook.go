package forward

import (
	"masklint/engine/internal/proofs/summary"
	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

// outlook guesses what will become of the registers and held inputs in the near future. It looks the
// same way ahead however many cycles are asked about, so more cycles never change a summary.
type outlook struct {
	u      *unroll.Unroller
	model  masking.Model
	probed []netlist.ID
	// run is at the cycle of lane 0.
	run *control.Run
	// observed has a lane for each cycle in which a probe depends on a wire, then or later, and lasting
	// one for each in which the last lane's state does. They are nil until they are asked for.
	observed, lasting []uint64
}

// stride is how many cycles one look serves. The other lanes lie ahead of them all.
const stride = ternary.Lanes / 2

func (o *outlook) prospect(id netlist.ID, cycle int) summary.Prospect {
	for cycle-o.run.Cycle > stride {
		for range stride {
			o.run.Next()
		}
		o.observed = nil
	}
	if o.observed == nil {
		o.look()
	}
	lanes := uint64(1) << (cycle - o.run.Cycle)
	if o.u.Netlist.Gates[id].Op == netlist.Input {
		lanes = -lanes // and all later ones
	}
	switch {
	case o.observed[id]&lanes == 0:
		return summary.Idle
	case o.lasting[id]&lanes == 0:
		return summary.Passing
	}
	return summary.Lasting
}

func (o *outlook) look() {
	n := o.u.Netlist
	known := o.knownValues()
	o.observed = make([]uint64, len(n.Gates))
	for _, id := range o.probed {
		o.observed[id] = ^uint64(0)
	}
	if o.model&masking.Glitch != 0 {
		o.spread(o.observed, quietValues(n, known))
	}
	o.trace(o.observed, known)
	o.lasting = make([]uint64, len(n.Gates))
	for _, id := range o.run.Registers() {
		o.lasting[id] = 1 << (ternary.Lanes - 1)
	}
	o.trace(o.lasting, known)
}

// trace takes a need back through all the cycles.
func (o *outlook) trace(needed []uint64, known []ternary.Word) {
	for grown := true; grown; {
		o.spread(needed, known)
		grown = o.crossRegisters(needed)
	}
	for id := range o.u.Netlist.InputEnd() {
		for lane := 0; needed[id]>>lane != 0; lane++ {
			if !o.u.Carries(id, o.run.Cycle+lane) {
				needed[id] &^= 1 << lane
			}
		}
	}
}

// knownValues puts the cycles side by side.
func (o *outlook) knownValues() []ternary.Word {
	known := make([]ternary.Word, len(o.run.Values))
	run := o.run.Fork()
	for lane := range ternary.Lanes {
		for id, value := range run.Values {
			known[id].Zero |= value.Zero & (1 << lane)
			known[id].One |= value.One & (1 << lane)
		}
		run.Next()
	}
	return known
}

// quietValues leaves only what inputs and registers decide that have not just changed.
func quietValues(n *netlist.Netlist, known []ternary.Word) []ternary.Word {
	m := ternary.New(n)
	for id := netlist.One + 1; int(id) < len(n.Gates); id++ {
		before := ternary.Word{Zero: known[id].Zero << 1, One: known[id].One << 1}
		m.Values[id] = known[id].Join(before)
	}
	m.Settle()
	return m.Values
}

// spread takes the need back through the gates, along the ways that known values leave open.
func (o *outlook) spread(needed []uint64, known []ternary.Word) {
	gates := o.u.Netlist.Gates
	for id := len(gates) - 1; id > int(netlist.One); id-- {
		g := &gates[id]
		lanes := needed[id] &^ known[id].Known()
		switch {
		case lanes == 0 || g.Op <= netlist.Reg:
		case g.Op == netlist.Mux:
			needed[g.In[0]] |= lanes &^ known[g.In[2]].One
			needed[g.In[1]] |= lanes &^ known[g.In[2]].Zero
			needed[g.In[2]] |= lanes
		default:
			needed[g.In[0]] |= lanes
			needed[g.In[1]] |= lanes
		}
	}
}

func (o *outlook) crossRegisters(needed []uint64) (grown bool) {
	for _, id := range o.run.Registers() {
		input := o.u.Netlist.Gates[id].In[0]
		if added := needed[id] >> 1 &^ needed[input]; added != 0 {
			needed[input] |= added
			grown = true
		}
	}
	return grown
}
