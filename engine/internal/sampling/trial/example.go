package trial

import (
	"math/big"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// example is a run whose masks give a difference's parity its likelier value under each of the two secrets.
type example struct {
	*Difference
	number uint64
	lane   int
	// first is the cycle in which the witness starts.
	first int
	built verdict.Witness
}

// begin fills in all of the witness but its inputs.
func (e *example) begin(w *window, depths []int32) {
	e.built = verdict.Witness{FromReset: !w.Start.IsSteady(), Method: "sampled", Samples: e.Samples}
	e.first = e.lastCycle()
	for _, p := range e.Observed {
		e.first = min(e.first, p.Cycle-int(depths[p.Wire]))
	}
	if e.built.FromReset {
		e.first = w.First()
		e.built.ResetCycles = w.Spec.ResetCycles
		e.built.Pulse = w.Spec.Pulse
	}
	for _, p := range e.Observed {
		e.built.Observed = append(e.built.Observed, verdict.Probe{Wire: p.Wire, Cycle: p.Cycle - e.first})
	}
	registers, values := e.registers(w), e.secrets(w)
	for side := range e.built.Runs {
		run := &e.built.Runs[side]
		run.Secrets = values[side]
		run.Registers = registers
		run.Probability = e.Probabilities[side]
		for range e.lastCycle() - e.first + 1 {
			run.Inputs = append(run.Inputs, make([]bool, w.Netlist.InputEnd()))
		}
	}
}

// registers returns those before the observed wires that start at 1 without a reset to say so, or nil.
func (e *example) registers(w *window) (ones map[netlist.ID]bool) {
	n := w.Netlist
	for i, feeds := range w.Spec.Feeding(n, (&verdict.Origin{Probes: e.Observed}).Wires()...) {
		if id := netlist.ID(i); feeds && n.Gates[id].Op == netlist.Reg && e.startsHigh(w, id) {
			if ones == nil {
				ones = map[netlist.ID]bool{}
			}
			ones[id] = true
		}
	}
	return ones
}

func (e *example) startsHigh(w *window, id netlist.ID) bool {
	if w.Start.IsSteady() {
		return w.SettledHigh(id)
	}
	value := w.At(id, w.First())
	if value.IsConstant() {
		return value == logic.True && w.Netlist.Gates[id].Init == netlist.InitUnknown
	}
	return e.design.public(e.group, &w.Space.Variables[w.Graph.Nodes[value.Node()].Variable()])
}

// secrets gives, of a secret that is replaced, the last drawing up to the observation that differs.
func (e *example) secrets(w *window) (values [2][]*big.Int) {
	for i := range w.Spec.Secrets {
		var space inputs.Space
		space.AddSharing(i, &w.Spec.Secrets[i], inputs.Held)
		sharing := &space.Sharings[0]
		shown := int32(inputs.Held)
		for _, cycle := range e.drawings(&w.Spec.Secrets[i]) {
			differs := e.settings[0].value(sharing, int32(cycle)).Cmp(e.settings[1].value(sharing, int32(cycle))) != 0
			if differs {
				shown = max(shown, int32(cycle))
			}
		}
		for side, s := range e.settings {
			values[side] = append(values[side], s.value(sharing, shown))
		}
	}
	return values
}

// drawings lists the cycles of the witness in which a secret is drawn anew.
func (e *example) drawings(secret *masking.Secret) (cycles []int) {
	for cycle := e.first; secret.Streaming && cycle <= e.lastCycle(); cycle++ {
		cycles = append(cycles, cycle)
	}
	for _, cycle := range secret.Replaced {
		if 0 < cycle && cycle <= e.lastCycle() {
			cycles = append(cycles, cycle)
		}
	}
	return cycles
}
