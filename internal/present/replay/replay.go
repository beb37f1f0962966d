// Package replay writes a witness out for other tools: as waveforms, and as a testbench.
package replay

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/bind"
)

// Replay is both runs of a witness, simulated. Run 1 is in bit 0 of each value, and run 2 in bit 1.
type Replay struct {
	target  *finding.Target
	witness *verdict.Witness
	cone    map[netlist.ID]netlist.ID
	values  [][]uint64 // by cycle and wire
}

// New simulates a finding's witness, which it must have.
func New(t *finding.Target, f *finding.Finding) *Replay {
	n, w := t.Flat.Netlist, f.Origin.Witness
	r := &Replay{target: t, witness: w}
	var observed []netlist.ID
	for _, p := range w.Observed {
		observed = append(observed, p.Wire)
	}
	_, r.cone = n.FanIn(observed...)
	// The netlist reads no tied input, and ignores the schedule of an asynchronous reset, but the RTL does not.
	fixed := map[netlist.ID]bool{}
	for _, reset := range t.Flat.Resets {
		if !r.inCone(reset.Input) && !t.IsReset(reset.Input) && w.Pulse == nil {
			fixed[reset.Input] = reset.Low
		}
	}
	for _, s := range t.Selections {
		for i := 0; s.Role == bind.Constant && i < len(s.Wires); i++ {
			fixed[s.Wires[i]] = s.Tied(i)
		}
	}
	n.SimulateForced(len(w.Runs[0].Inputs), w.Forced(n), func(id netlist.ID, cycle int) (both uint64) {
		for side := range w.Runs {
			if value, ok := fixed[id]; value || !ok && w.Source(n, side, id, cycle) {
				both |= 1 << side
			}
		}
		return both
	}, func(_ int, values []uint64) { r.values = append(r.values, slices.Clone(values)) })
	return r
}

func (r *Replay) inCone(id netlist.ID) bool {
	_, inside := r.cone[id]
	return inside
}

// digits writes wires in binary, most significant first. A dead one is 0.
func (r *Replay) digits(wires []netlist.ID, side, cycle int) string {
	text := make([]byte, 0, len(wires))
	for _, id := range slices.Backward(wires) {
		text = append(text, '0'+byte(r.values[cycle][max(id, 0)]>>side&1))
	}
	return string(text)
}
