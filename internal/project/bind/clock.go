package bind

import (
	"errors"
	"slices"

	"masklint/engine/netlist"
	"masklint/internal/source"
)

// warnOfFallingEdge is for registers that load half a cycle after the inputs usually change. A mask
// or share is then still on its port when a register already holds it, which one value a cycle cannot show.
func (b *Binding) warnOfFallingEdge() {
	if !b.Flat.Clock.Low {
		return
	}
	fanout := b.Flat.Netlist.Fanout()
	isRead := func(id netlist.ID) bool { return len(fanout.Of(id)) > 0 }
	for _, s := range b.Selections {
		changes := s.Role == Random && (!s.Held || s.Redrawn != nil) || b.isChangingShare(s) && s.Index == 0
		if changes && slices.ContainsFunc(s.Wires, isRead) {
			b.warn(s.at, "the registers load at the falling edge, so "+s.Text+" is taken to change at that edge; "+
				"if it changes at the rising one, a register and the port show the same value for half a cycle, "+
				"which the proofs do not cover")
		}
	}
}

func (b *Binding) warnOfRaces() {
	for _, race := range b.Flat.Races {
		if placed, ok := errors.AsType[*source.Error](b.design.Place(race)); ok {
			b.warn(placed.Span, race.Message)
		}
	}
}
