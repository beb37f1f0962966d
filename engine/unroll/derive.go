package unroll

import (
	"masklint/engine/inputs"
	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/netlist"
)

// derive makes a wire's function from those of its inputs.
func (u *Unroller) derive(id netlist.ID, cycle int) logic.Lit {
	g := &u.Netlist.Gates[id]
	switch {
	case u.isResumed(id, cycle):
		return u.resumed.Values[id]
	case g.Op == netlist.Input:
		return u.input(id, cycle)
	case u.IsPublished(id):
		return u.variable(inputs.Public, id, cycle)
	case u.Start.IsSteady() && u.flow.Settled[id] != ternary.Unknown:
		return logic.Constant(u.flow.Settled[id] == ternary.High)
	case g.Op == netlist.Reg:
		return u.register(id, cycle)
	case g.Op == netlist.Mux:
		// Control logic often settles the choice, and the other side may be vast.
		if s := u.At(g.In[2], cycle); s.IsConstant() {
			return u.At(g.In[s], cycle)
		}
	}
	return u.Graph.Gate(g.Op, u.At(g.In[0], cycle), u.At(g.In[1], cycle), u.At(g.In[2], cycle))
}

func (u *Unroller) variable(class inputs.Class, id netlist.ID, cycle int) logic.Lit {
	v := inputs.Variable{Class: class, Wire: id, Cycle: int32(cycle)}
	if label := u.Labels.AllCycles[id]; class == inputs.State {
		v.Shares, v.Randomised = label.Shares(), label&labels.Random != 0
	}
	return u.Graph.Var(u.Space.Add(v))
}

func (u *Unroller) register(id netlist.ID, cycle int) logic.Lit {
	g, public := &u.Netlist.Gates[id], u.Labels.AllCycles[id] == 0
	switch {
	case u.Start == Cut:
		return u.variable(inputs.Public, id, cycle)
	case u.Start.IsSteady():
		// Even state that is only public is State: the adversary may be unable to reach every value.
		if cycle <= 0 && u.Stateful(id) || u.Start == FreeControl && public && u.flow.ClosesLoop(id) {
			return u.variable(inputs.State, id, cycle)
		}
	case u.Start == Enabled && public && cycle >= 0:
		return u.variable(inputs.Public, id, cycle)
	case cycle == u.First() || g.Async && cycle <= 0:
		return u.initial(id, cycle)
	case u.Start == Enabled && cycle > 0:
		if load, waits := u.Enable(id); waits {
			return u.At(load.Data, cycle-1)
		}
	}
	if value, forced := u.Spec.Pulse.Forces(id, cycle); forced {
		return logic.Constant(value)
	}
	return u.At(g.In[0], cycle-1)
}

func (u *Unroller) initial(id netlist.ID, cycle int) logic.Lit {
	switch g := &u.Netlist.Gates[id]; {
	case g.Init != netlist.InitUnknown:
		return logic.Constant(g.Init == netlist.InitOne)
	case u.Start == PowerUp:
		return logic.Constant(g.Cleared == netlist.InitOne)
	}
	return u.variable(inputs.Public, id, cycle)
}

// Load is how a register that waits for an enable takes its next value.
type Load struct {
	Data, Enable netlist.ID
	// Low is set if the register loads while the enable is 0.
	Low bool
}

// Enable takes apart a register that, out of reset, keeps its value unless an enable is on.
func (u *Unroller) Enable(id netlist.ID) (_ Load, waits bool) {
	gates := u.Netlist.Gates
	mux := &gates[control.PastResets(u.Netlist, u.resetLevel, gates[id].In[0])]
	if gates[id].Op != netlist.Reg || mux.Op != netlist.Mux || (mux.In[0] == id) == (mux.In[1] == id) {
		return Load{}, false
	}
	if mux.In[0] == id {
		return Load{Data: mux.In[1], Enable: mux.In[2]}, true
	}
	return Load{Data: mux.In[0], Enable: mux.In[2], Low: true}, true
}

// resetLevel knows the wires that the inactive resets decide without a register, and so from cycle 0 on.
func (u *Unroller) resetLevel(id netlist.ID) ternary.Word {
	if u.outOfReset == nil {
		u.outOfReset = control.OutOfReset(u.Netlist, u.Spec).Values
	}
	return u.outOfReset[id]
}
