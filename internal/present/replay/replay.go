// Package replay writes a witness out for other tools: as waveforms, and as a testbench.
package replay

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/bind"
)

// cycleTime is the length of a clock cycle in the waveforms and the testbench, in nanoseconds.
const cycleTime = 10

// Replay is both runs of a witness, simulated. Run 1 is in bit 0 of each value, and run 2 in bit 1.
type Replay struct {
	target  *finding.Target
	witness *verdict.Witness
	control *finding.Control
	cone    map[netlist.ID]netlist.ID
	values  [][]uint64 // by cycle and wire
}

// New simulates a finding's witness, which it must have.
func New(t *finding.Target, f *finding.Finding) *Replay {
	r := &Replay{target: t, witness: f.Origin.Witness, control: f.Witness.Control}
	var observed []netlist.ID
	for _, probe := range r.witness.Observed {
		observed = append(observed, probe.Wire)
	}
	_, r.cone = t.Flat.Netlist.FanIn(append(observed, r.assumed()...)...)
	r.simulate()
	return r
}

// assumed returns the wires that stay 1 in both runs.
func (r *Replay) assumed() []netlist.ID {
	if r.target.Protocol() == nil {
		return nil
	}
	return r.target.Spec.Assumed
}

func (r *Replay) simulate() {
	circuit := r.target.Flat.Netlist
	fixed := r.fixedInputs()
	source := func(id netlist.ID, cycle int) (both uint64) {
		for side := range r.witness.Runs {
			value, isFixed := fixed[id]
			if !isFixed {
				value = r.witness.Source(circuit, side, id, cycle)
			}
			if value {
				both |= 1 << side
			}
		}
		return both
	}
	record := func(_ int, values []uint64) { r.values = append(r.values, slices.Clone(values)) }
	cycles := len(r.witness.Runs[0].Inputs)
	circuit.SimulateForced(cycles, r.witness.Forced(circuit), source, record)
}

// fixedInputs returns the values that do not come from the witness. The netlist reads no tied input,
// and ignores the schedule of an asynchronous reset, but the RTL does not.
func (r *Replay) fixedInputs() map[netlist.ID]bool {
	fixed := map[netlist.ID]bool{}
	for _, reset := range r.target.Flat.Resets {
		if !r.inCone(reset.Input) && !r.target.IsReset(reset.Input) && r.witness.Pulse == nil {
			fixed[reset.Input] = reset.Low
		}
	}
	for _, input := range r.target.Selections {
		if input.Role != bind.Constant {
			continue
		}
		for i, id := range input.Wires {
			fixed[id] = input.Tied(i)
		}
	}
	return fixed
}

func (r *Replay) inCone(id netlist.ID) bool {
	_, inside := r.cone[id]
	return inside
}

// isObservedLogic reports whether a wire is in the cone, and is neither dead nor a constant.
func (r *Replay) isObservedLogic(id netlist.ID) bool { return id > netlist.One && r.inCone(id) }

// value returns what a wire carries in a cycle of one run. A dead one carries 0.
func (r *Replay) value(id netlist.ID, side, cycle int) bool {
	return id >= 0 && r.values[cycle][id]>>side&1 == 1
}

// digits writes wires in binary, most significant first, with the digit that a function gives each.
func digits(wires []netlist.ID, digitOf func(netlist.ID) byte) string {
	text := make([]byte, 0, len(wires))
	for _, id := range slices.Backward(wires) {
		text = append(text, digitOf(id))
	}
	return string(text)
}

func digit(value bool) byte {
	if value {
		return '1'
	}
	return '0'
}
