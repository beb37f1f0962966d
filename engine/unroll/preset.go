package unroll

import (
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Preset gives a wire its value in a cycle of a run from reset, so that nothing before is unrolled for it.
func (u *Unroller) Preset(id netlist.ID, cycle int, value logic.Lit) {
	u.cycle(cycle - u.First())[id] = value + 1
}

// EachShown visits what Observe returns, with its repeats and constants.
func (u *Unroller) EachShown(model masking.Model, probe verdict.Probe, visit func(logic.Lit)) {
	before := u.Before(probe, model)
	for _, wire := range u.shown(probe.Wire, probe.Cycle, model) {
		visit(u.At(wire, probe.Cycle))
	}
	if before == probe {
		return
	}
	for _, wire := range u.shown(before.Wire, before.Cycle, model) {
		visit(u.At(wire, before.Cycle))
	}
}
