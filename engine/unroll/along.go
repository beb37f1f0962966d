package unroll

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Along returns an unrolling of one run from reset, whose spec may fix more of the public inputs. Its probes
// see the glitches that they do in this one, so what the run has fixed shuts none out.
func (u *Unroller) Along(start Start, spec *masking.Spec) *Unroller {
	space := &inputs.Space{}
	run := u.withPorts(newPorts(u.Netlist, spec, space, false), logic.New())
	run.Start = start
	run.Spec = spec
	run.glitches = u
	return run
}

// Publish presets a wire to a value that the adversary picks.
func (u *Unroller) Publish(id netlist.ID, cycle int) {
	u.Preset(id, cycle, u.variable(inputs.Public, id, cycle))
}

// Forget presets a wire to unknown state. Each mask that it may depend on must be spent.
func (u *Unroller) Forget(id netlist.ID, cycle int) {
	u.Preset(id, cycle, u.variable(inputs.State, id, cycle))
}

// Spend says that unknown state may depend on the mask that an input draws in a cycle.
func (u *Unroller) Spend(id netlist.ID, cycle int) {
	const beforeState = -1
	node := u.Graph.Nodes[u.At(id, cycle).Node()]
	if node.Kind != logic.Var {
		return
	}
	for _, variable := range u.Space.WithWholeSharings([]int{node.Variable()}) {
		if v := &u.Space.Variables[variable]; v.Class == inputs.Random || u.Space.IsBounded(variable) {
			v.Cycle = beforeState
		}
	}
}
