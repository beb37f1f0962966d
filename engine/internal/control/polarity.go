package control

import (
	"masklint/engine/internal/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// inverted lists the resets whose label has them the wrong way round: the level that it calls
// inactive brings some registers to a stop, and the other level stops no register besides.
func inverted(n *netlist.Netlist, spec *masking.Spec) []netlist.ID {
	if !spec.ClockedReset {
		return nil
	}
	const activeLane, inactiveLane = 0, 1
	var inputs []netlist.ID
	for _, reset := range spec.Resets {
		m := ternary.New(n)
		m.Values[reset.Input] = ternary.Unknown.With(activeLane, !reset.Low).With(inactiveLane, reset.Low)
		m.Converge()
		stopsWhenActive, stopsWhenInactive := false, false
		for _, id := range m.Registers() {
			known := m.Values[id].Known() & (1<<activeLane | 1<<inactiveLane)
			stopsWhenActive = stopsWhenActive || known == 1<<activeLane || n.Gates[id].Async && isCleared(spec, reset, id)
			stopsWhenInactive = stopsWhenInactive || known == 1<<inactiveLane
		}
		if stopsWhenInactive && !stopsWhenActive {
			inputs = append(inputs, reset.Input)
		}
	}
	return inputs
}

// isCleared reports whether a reset also acts on a register asynchronously.
func isCleared(spec *masking.Spec, reset masking.Reset, register netlist.ID) bool {
	for _, clear := range spec.Clears {
		_, sets := clear.Values[register]
		if sets && clear.Reset == reset {
			return true
		}
	}
	return false
}
