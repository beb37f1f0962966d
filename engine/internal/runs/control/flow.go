package control

import (
	"slices"
	"sync"

	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Flow is a netlist as it is in the steady state, where settled control has shut some ways for good.
// A register whose enable has settled at 1, for one, no longer feeds back.
type Flow struct {
	// Settled holds the value that each wire keeps for good, where there is one.
	Settled []ternary.Word
	// Order has each wire after its Inputs, unless it closes a loop.
	Order []netlist.ID

	n       *netlist.Netlist
	spec    *masking.Spec
	settles bool
	closes  []bool
	filled  func() []int32
}

// NewFlow returns the steady state of a netlist under its resets.
func NewFlow(n *netlist.Netlist, spec *masking.Spec) *Flow {
	m := ternary.New(n)
	applyResets(m, spec, false)
	f := &Flow{Settled: m.Values, n: n, spec: spec, settles: Settles(n, spec), closes: make([]bool, len(n.Gates))}
	f.filled = sync.OnceValue(f.findFilled)
	f.Order = make([]netlist.ID, 0, len(n.Gates))
	if f.settles {
		m.Converge()
		f.sort()
		return f
	}
	for id := range netlist.ID(len(n.Gates)) {
		f.Order, f.closes[id] = append(f.Order, id), n.ClosesLoop(id)
	}
	return f
}

// Netlist returns the one that it is of.
func (f *Flow) Netlist() *netlist.Netlist { return f.n }

func (f *Flow) settled(id netlist.ID) ternary.Word { return f.Settled[id] }

// Inputs returns the wires that can still change a gate's value.
func (f *Flow) Inputs(id netlist.ID) []netlist.ID {
	switch {
	case !f.settles:
		return f.n.Gates[id].Inputs()
	case f.Settled[id] != ternary.Unknown:
		return nil
	}
	return ternary.Passing(&f.n.Gates[id], f.settled)
}

// ClosesLoop reports whether a wire is a register that comes before its input. Every loop has one.
func (f *Flow) ClosesLoop(id netlist.ID) bool { return f.closes[id] }

// sort is Kahn's algorithm. When no wire is ready, the first that is left waits for a later one, so
// it is a register, and is taken to close a loop.
func (f *Flow) sort() {
	placed := make([]bool, len(f.n.Gates))
	isLeft := func(id netlist.ID) bool { return !placed[id] }
	place := func(id netlist.ID) { f.Order, placed[id] = append(f.Order, id), true }
	for id := range netlist.ID(len(f.n.Gates)) {
		if len(f.Inputs(id)) == 0 {
			place(id)
		}
	}
	fanout, first := f.n.Fanout(), netlist.Zero
	for next := 0; next < len(f.n.Gates); next++ {
		if next == len(f.Order) {
			for placed[first] {
				first++
			}
			f.closes[first] = true
			place(first)
		}
		for _, reader := range fanout.Of(f.Order[next]) {
			if !placed[reader] && !slices.ContainsFunc(f.Inputs(reader), isLeft) {
				place(reader)
			}
		}
	}
}

// Depths returns the most registers on a path to each wire, leaving out the way round a loop.
func (f *Flow) Depths() []int32 { return f.depthsFrom(make([]int32, len(f.n.Gates))) }

// depthsFrom takes a mask that waits for a wire as one register behind it. No mask reaches that wire.
func (f *Flow) depthsFrom(depths []int32) []int32 {
	if slices.ContainsFunc(f.spec.Randoms, masking.Random.Waits) {
		public := f.addRegisters(slices.Clone(depths))
		for _, random := range f.spec.Randoms {
			if random.Waits() {
				depths[random.Input] = public[random.When] + 1
			}
		}
	}
	return f.addRegisters(depths)
}

func (f *Flow) addRegisters(depths []int32) []int32 {
	for _, id := range f.Order {
		inputs := f.Inputs(id)
		for i := 0; i < len(inputs) && !f.closes[id]; i++ {
			depths[id] = max(depths[id], depths[inputs[i]])
		}
		if f.n.Gates[id].Op == netlist.Reg && len(inputs) > 0 {
			depths[id]++
		}
	}
	return depths
}

// Filled returns the cycle after reset from which each wire without feedback is as in the steady state.
// The list is shared, and must not be changed.
func (f *Flow) Filled() []int32 { return f.filled() }

func (f *Flow) findFilled() []int32 {
	filled := make([]int32, len(f.n.Gates))
	if !f.settles {
		return f.depthsFrom(filled)
	}
	// Known values only spread, so the last cycle in which a wire is unknown is the one before it settles.
	m := ternary.New(f.n)
	applyResets(m, f.spec, false)
	for cycle, changing := int32(0), true; changing && cycle < maxResetCycles; cycle++ {
		m.Settle()
		for id, value := range f.Settled {
			if m.Values[id] != value && value != ternary.Unknown {
				filled[id] = cycle + 1
			}
		}
		changing = m.Clock()
	}
	for id, g := range f.n.Gates {
		for _, in := range g.Inputs() {
			if f.Settled[id] == ternary.Unknown && f.Settled[in] != ternary.Unknown {
				filled[id] = max(filled[id], filled[in])
			}
		}
	}
	return f.depthsFrom(filled)
}
