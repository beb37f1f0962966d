package unroll

import (
	"slices"

	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Repeats is RepeatsUnder the strongest model.
func (u *Unroller) Repeats() bool { return u.RepeatsUnder(masking.GlitchTransition) }

// RepeatsUnder reports whether the cycles from reset have shown all that a probe can ever see.
//
// After the spec's last event every cycle draws its inputs alike. If the registers then hold the
// same functions in two cycles, up to renaming random and public variables of the past, all that
// follows the second is distributed like what followed the first. A probe in the cycle after looks
// back one cycle, to the state that was compared. With glitches and transitions it looks back two,
// since the wires that are quiet in a cycle depend on the one before; then the state must repeat a
// cycle earlier, so that this probe is among those examined.
func (u *Unroller) RepeatsUnder(model masking.Model) bool {
	const longestPeriod = 64
	later, settled := u.Spec.Cycles-1, u.LastEvent()
	if model == masking.GlitchTransition {
		later--
	}
	for earlier := later - 1; earlier >= max(settled, later-longestPeriod); earlier-- {
		if u.SameState(earlier, later) {
			return true
		}
	}
	return false
}

// SameState reports whether the registers and inputs hold the same functions in two cycles, up to that renaming.
func (u *Unroller) SameState(earlier, later int) bool {
	const stepsPerNode = 4
	first, second := u.state(earlier), u.state(later)
	m := matcher{
		Unroller: u,
		images:   map[int]logic.Lit{logic.False.Node(): logic.False},
		taken:    map[int]bool{},
		steps:    stepsPerNode * len(u.Graph.Nodes),
	}
	return slices.EqualFunc(first, second, m.match) && !u.Exhausted()
}

// state has the inputs beside the registers, so that a held value is not renamed.
func (u *Unroller) state(cycle int) (values []logic.Lit) {
	for id, g := range u.Netlist.Gates {
		if g.Op == netlist.Reg || g.Op == netlist.Input {
			values = append(values, u.At(netlist.ID(id), cycle))
		}
	}
	return values
}

// matcher looks for a renaming of variables that turns one function into another.
type matcher struct {
	*Unroller
	images map[int]logic.Lit
	taken  map[int]bool
	words  []wordPair
	steps  int
}

func (m *matcher) match(a, b logic.Lit) bool {
	if image, ok := m.images[a.Node()]; ok {
		return image.NotIf(a.Negated()) == b
	}
	x, y := m.Graph.Nodes[a.Node()], m.Graph.Nodes[b.Node()]
	m.steps--
	if m.steps < 0 || x.Kind != y.Kind || a.Negated() != b.Negated() || m.taken[b.Node()] {
		return false
	}
	if x.Kind == logic.Var {
		if !m.renames(x.Variable(), y.Variable()) {
			return false
		}
	} else if !m.match(x.A, y.A) || !m.match(x.B, y.B) {
		// A failed attempt may leave pairs behind. That can only lose a match, never invent one.
		if !m.match(x.A, y.B) || !m.match(x.B, y.A) {
			return false
		}
	}
	m.images[a.Node()], m.taken[b.Node()] = logic.Of(b.Node()), true
	return true
}

// LastEvent is the last cycle in which the spec changes anything about the inputs.
func (u *Unroller) LastEvent() int {
	last := 0
	if pulse := u.Spec.Pulse; pulse != nil {
		last = max(last, pulse.Last+2) // it forces its registers for one cycle more
	}
	for _, s := range u.Spec.Schedule {
		change := len(s.Values) - 1
		for change > 0 && s.Values[change] == s.Values[change-1] {
			change--
		}
		last = max(last, change)
	}
	for _, r := range u.Spec.Randoms {
		last = slices.Max(append([]int{last}, r.Redrawn...))
	}
	for _, s := range u.Spec.Secrets {
		last = slices.Max(append([]int{last}, s.Replaced...))
		for _, valid := range s.Valid {
			last = max(last, valid+1)
		}
	}
	return last
}
