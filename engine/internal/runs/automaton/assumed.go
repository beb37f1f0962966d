package automaton

import (
	"context"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// dropDeadEnds removes the steps after which every run breaks an assumption.
func (b *builder) dropDeadEnds() error {
	a, spec := b.Automaton, b.request.Spec
	if len(spec.Assumed) == 0 {
		return nil
	}
	leadsOn := b.unexploredLeadsOn()
	before := make([][]int, len(a.States))
	ways := make([]int, len(a.States))
	var dead []int
	for i, state := range a.States {
		ways[i] = len(state.Steps)
		for _, step := range state.Steps {
			before[step.To] = append(before[step.To], i)
		}
		if ways[i] == 0 && !isEnd(spec, state.Cycle) && (!state.Unexplored || !leadsOn(i)) {
			dead = append(dead, i)
		}
	}
	// lasts gives a dead state the most cycles that a run can go on from it, plus one.
	lasts := make([]int, len(a.States))
	for ; len(dead) > 0; dead = dead[1:] {
		lasts[dead[0]] = 1
		for _, step := range a.States[dead[0]].Steps {
			lasts[dead[0]] = max(lasts[dead[0]], lasts[step.To]+1)
		}
		for _, earlier := range before[dead[0]] {
			ways[earlier]--
			if ways[earlier] == 0 {
				dead = append(dead, earlier)
			}
		}
	}
	if lasts[0] > 0 {
		return &masking.UnmetError{Cycle: a.States[0].Cycle + lasts[0] - 1}
	}
	for i := range a.States {
		a.States[i].Steps = slices.DeleteFunc(a.States[i].Steps, func(s Step) bool { return lasts[s.To] > 0 })
	}
	return nil
}

// unexploredLeadsOn tells the unexplored states to keep. A proof must cover each that may lead on, and a real run
// needs one that does.
func (b *builder) unexploredLeadsOn() func(state int) bool {
	if !b.request.PowerUp {
		return func(int) bool { return true }
	}
	m := newMonitor(b.request.Netlist, b.request.Spec)
	return func(state int) bool { return m.goesOn(m.stateIn(b.machine, b.contents[state])) }
}

// The budget for a look at the assumptions alone.
const (
	assumptionWork    = 1 << 24
	assumptionOutputs = 1 << 12
)

// CheckAssumptions returns a *masking.UnmetError if it finds that no run meets a spec's assumptions.
func CheckAssumptions(ctx context.Context, n *netlist.Netlist, spec *masking.Spec) error {
	if len(spec.Assumed) == 0 {
		return nil
	}
	_, err := Build(ctx, Request{Netlist: n, Spec: spec, Work: assumptionWork, Outputs: assumptionOutputs})
	return err
}

// Pinned returns the wires that the assumptions leave only one value, from cycle 0 on, as far as it finds them.
func Pinned(ctx context.Context, n *netlist.Netlist, spec *masking.Spec) map[netlist.ID]bool {
	if len(spec.Assumed) == 0 {
		return nil
	}
	watched := decidedWith(n, spec.Assumed)
	request := Request{Netlist: n, Spec: spec, Watched: watched, Work: assumptionWork, Outputs: assumptionOutputs}
	a, err := Build(ctx, request)
	if err != nil || !a.Complete {
		return nil
	}
	pinned := map[netlist.ID]bool{}
	outputs := a.outputsAfterReset()
	for i, id := range watched {
		if !slices.ContainsFunc(outputs, func(levels []masking.Level) bool { return levels[i] != outputs[0][i] }) {
			pinned[id] = outputs[0][i] == masking.High
		}
	}
	return pinned
}

// decidedWith returns all that some wires read, and the gates that read nothing else.
func decidedWith(n *netlist.Netlist, wires []netlist.ID) (decided []netlist.ID) {
	marks := n.Feeding(wires...)
	isOther := func(id netlist.ID) bool { return id > netlist.One && !marks[id] }
	for id := netlist.One + 1; int(id) < len(n.Gates); id++ {
		g := &n.Gates[id]
		marks[id] = marks[id] || g.Op > netlist.Reg && !slices.ContainsFunc(g.Inputs(), isOther)
		if marks[id] {
			decided = append(decided, id)
		}
	}
	return decided
}

func (a *Automaton) outputsAfterReset() (outputs [][]masking.Level) {
	used := make([]bool, len(a.Outputs))
	for _, state := range a.States {
		for _, step := range state.Steps {
			if state.Cycle >= 0 && !used[step.Output] {
				used[step.Output] = true
				outputs = append(outputs, a.Outputs[step.Output])
			}
		}
	}
	return outputs
}
