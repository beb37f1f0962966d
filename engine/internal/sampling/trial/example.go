package trial

import (
	"math/big"

	"masklint/engine/inputs"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// example is a run whose masks give a difference's parity its likelier value under each of the two secrets.
type example struct {
	*Difference
	number uint64
	lane   int
	// first is the cycle in which the witness starts.
	first int
	built *verdict.Witness
}

// begin fills in all of the witness but its inputs.
func (e *example) begin(w *window, builder *witness.Builder) {
	e.built, e.first = builder.Outline(e.Observed)
	e.built.Method = "sampled"
	e.built.Samples = e.Samples
	registers, values := e.pickedHigh(w), e.secrets(w)
	for side := range e.built.Runs {
		run := &e.built.Runs[side]
		run.Secrets = values[side]
		run.Probability = e.Probabilities[side]
		for _, id := range registers {
			run.Preset(id, true)
		}
	}
}

// pickedHigh returns the registers before the observed wires that the adversary starts at 1.
func (e *example) pickedHigh(w *window) (registers []netlist.ID) {
	for id, feeds := range w.Spec.Feeding(w.Netlist, (&verdict.Origin{Probes: e.Observed}).Wires()...) {
		if !feeds || w.Start.IsSteady() || w.Netlist.Gates[id].Op != netlist.Reg {
			continue
		}
		value := w.At(netlist.ID(id), w.First())
		if !value.IsConstant() && e.design.public(e.group, &w.Space.Variables[w.Graph.Nodes[value.Node()].Variable()]) {
			registers = append(registers, netlist.ID(id))
		}
	}
	return registers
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
