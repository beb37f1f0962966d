package verdict

import (
	"math/big"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Witness is two runs in which the observation differs. It has been replayed on the netlist.
type Witness struct {
	// Observed are the values whose XOR tells the runs apart; under the stable model, the wire alone.
	Observed []Probe
	Runs     [2]Run
	// FromReset is set if cycle 0 starts from the reset state, with other registers at 0.
	FromReset bool
	// ResetCycles is how many of the runs' first cycles are in reset. The design's cycle 0 follows them.
	ResetCycles int
	// OtherReset is set if that is not the length in which the design settles, which is tried first.
	OtherReset bool
	// Pulse, if not nil, is a clear that acts in both runs. It counts the design's cycles.
	Pulse *masking.Pulse
	// Control is the public inputs' values that steer the shares to the leak, in the order of their cycles.
	Control []Setting
	// Method says how the probabilities were found: "exact", "sampled", or "" if there are none.
	Method string
	// Faint, unless it is 0, is the difference of exact probabilities that are too close to tell it.
	Faint float64
	// Samples is the number of samples for each secret.
	Samples int
}

// Setting is the value of a public input in one cycle of a witness's runs.
type Setting struct {
	Input netlist.ID
	Cycle int
	High  bool
}

// Forced tells when a register has its value from Source, and not from its input.
func (w *Witness) Forced(n *netlist.Netlist) netlist.Forced {
	return func(id netlist.ID, cycle int) bool {
		_, cleared := w.Pulse.Forces(id, cycle-w.ResetCycles)
		heldInReset := n.Gates[id].Async && cycle <= w.ResetCycles
		return cycle == 0 || cleared || heldInReset
	}
}

// Source returns what an input carries in a cycle of one run, or a register while it is forced.
func (w *Witness) Source(n *netlist.Netlist, side int, id netlist.ID, cycle int) bool {
	if n.Gates[id].Op == netlist.Input {
		return w.Runs[side].Inputs[cycle][id]
	}
	if value, cleared := w.Pulse.Forces(id, cycle-w.ResetCycles); cleared {
		return value
	}
	return w.Runs[side].Registers[id] || w.FromReset && n.Gates[id].Init == netlist.InitOne
}

// Run is one assignment of the inputs, from cycle 0.
type Run struct {
	// Secrets follows the order of Spec.Secrets. Of one that changes, it has a value in which the runs differ, if any.
	Secrets []*big.Int
	// Inputs is indexed by cycle, then by the netlist.ID of an Input gate.
	Inputs [][]bool
	// Registers gives the register outputs that were taken as free in cycle 0; the others start at 0.
	Registers map[netlist.ID]bool
	// Value is the XOR of the observed values, and Probability how often it is 1 under these secrets.
	Value       bool
	Probability float64
}

// Preset gives a register its value in cycle 0.
func (r *Run) Preset(register netlist.ID, high bool) {
	if r.Registers == nil {
		r.Registers = map[netlist.ID]bool{}
	}
	r.Registers[register] = high
}
