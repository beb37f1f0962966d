package control

import (
	"slices"

	"masklint/engine/internal/runs/ternary"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// The lanes in which a reset is at each of its levels.
const (
	activeLane = iota
	inactiveLane
)

// judgePolarity finds the resets that seem to be labelled the wrong way round, because every register
// that shares reach comes to a constant at the level that is called inactive, and not at the other.
// If that takes one cycle, it is a reset's doing. If it takes longer, the design may only have drained.
func judgePolarity(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels) (inverted, draining []netlist.ID) {
	if !spec.ClockedReset {
		return nil, nil
	}
	for _, reset := range spec.Resets {
		m := ternary.New(n)
		m.Values[reset.Input] = ternary.Unknown.With(activeLane, !reset.Low).With(inactiveLane, reset.Low)
		m.Settle()
		m.Clock()
		if stopsOnlyWhenInactive(m, l) {
			inverted = append(inverted, reset.Input)
			continue
		}
		m.Converge()
		if stopsOnlyWhenInactive(m, l) {
			draining = append(draining, reset.Input)
		}
	}
	return inverted, draining
}

func stopsOnlyWhenInactive(m *ternary.Machine, l *labels.Labels) bool {
	carriesOn := func(lane int) bool {
		return slices.ContainsFunc(m.Registers(), func(id netlist.ID) bool {
			return l.AllCycles[id].Shares() != 0 && m.Values[id].Known()>>lane&1 == 0
		})
	}
	return carriesOn(activeLane) && !carriesOn(inactiveLane)
}
