package unroll

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// input returns what an input carries in a cycle.
func (u *Unroller) input(id netlist.ID, cycle int) logic.Lit {
	random := u.ports.roles[id].random
	switch {
	case random == nil || !random.Waits() || u.Start == Cut:
	case u.Start.IsSteady():
		return u.waitingInSteadyState(random, cycle)
	case cycle > u.First():
		return u.keptUnless(u.redraws(random.When, cycle-1), id, cycle, cycle-1)
	}
	return u.ports.at(u.Graph, id, cycle)
}

// keptUnless returns the value that a mask has in a neighbouring cycle, or else a drawing of its own.
func (u *Unroller) keptUnless(redrawn logic.Lit, id netlist.ID, cycle, neighbour int) logic.Lit {
	switch redrawn {
	case logic.True:
		return u.ports.at(u.Graph, id, cycle)
	case logic.False:
		return u.At(id, neighbour)
	}
	return u.Graph.Gate(netlist.Mux, u.At(id, neighbour), u.ports.at(u.Graph, id, cycle), redrawn)
}

// redraws says whether a wire is 1 from one cycle of the unrolling up to the next. Enabled leaves out
// the cycles between, in which it may be; whether it is, is public.
func (u *Unroller) redraws(when netlist.ID, cycle int) logic.Lit {
	if u.Start != Enabled || cycle < -1 {
		return u.At(when, cycle)
	}
	key := moment{when, int32(cycle)}
	if _, known := u.meanwhile[key]; !known {
		u.meanwhile[key] = u.variable(inputs.Public, when, cycle)
	}
	return u.Graph.Gate(netlist.Or, u.At(when, cycle), u.meanwhile[key], logic.False)
}

// waitingInSteadyState needs no first drawing. The public wire parts time into stretches, and each
// has a uniform value of its own, so one may as well start in cycle 0 and go both ways. The value of
// that cycle may be of any age. Like those before it, it is thus no mask beside unknown state.
func (u *Unroller) waitingInSteadyState(random *masking.Random, cycle int) logic.Lit {
	switch id := random.Input; {
	case u.SettledHigh(random.When):
		return u.ports.at(u.Graph, id, cycle)
	case cycle > 0:
		return u.keptUnless(u.At(random.When, cycle-1), id, cycle, cycle-1)
	case cycle < 0:
		return u.keptUnless(u.At(random.When, cycle), id, cycle, cycle+1)
	default:
		return u.ports.at(u.Graph, id, inputs.Held)
	}
}

// spreadRedraws marks as stateful all that reads a mask which waits for a stateful wire.
func (u *Unroller) spreadRedraws() {
	u.meanwhile = map[moment]logic.Lit{}
	some := false
	for _, random := range u.Spec.Randoms {
		if random.Waits() && u.Stateful(random.When) {
			u.traits[random.Input] |= stateful
			some = true
		}
	}
	for i := 0; some && i < len(u.flow.Order); i++ {
		id := u.flow.Order[i]
		for _, in := range u.flow.Inputs(id) {
			u.traits[id] |= u.traits[in]
		}
	}
}
