// Package automaton lists the states that a design's public control can reach, and the steps between
// them. No share or mask reaches that control, so the adversary knows all of it.
package automaton

import (
	"context"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Request says which public wires matter.
type Request struct {
	Netlist *netlist.Netlist
	Spec    *masking.Spec
	// Every step gives each of Watched a value. It gives one of Noted a value if that follows.
	Watched, Noted []netlist.ID
	// PowerUp starts the registers without a reset as unroll.PowerUp does, so that each path is a real run.
	// Otherwise the paths cover every first value.
	PowerUp bool
	// LongerResets adds the paths on which the spec's reset goes on for any further number of cycles.
	LongerResets bool
	// Kept, unless it is nil, bounds the registers that are followed. Those furthest from the watched wires
	// then take any value in every cycle, which only adds paths.
	Kept *int
	// Work bounds the gates that are evaluated, and Outputs the distinct outputs.
	Work, Outputs int
}

// Automaton has a path from its first state for each run that meets the spec's assumptions: for ever, or
// for all of its cycles. A run that is bound to break one has no path.
type Automaton struct {
	// States are in the order of their distance from the first.
	States []State
	// Outputs has the levels of the watched wires, followed by those of the noted ones.
	Outputs [][]masking.Level
	// Complete is set unless the budget has left some states unexplored.
	Complete bool
	// Work is what it took.
	Work int
}

// State is a value of the control's registers. Until reset is over, and in a spec with cycles, it
// belongs to one cycle.
type State struct {
	// Cycle is the first in which it is reached. All cycles by which a reset is longer than the spec's count as -1.
	Cycle int
	Steps []Step
	// Unexplored is set where the steps are not known.
	Unexplored bool
}

// Step is one cycle. It stands for all inputs that give the same output and the same next state.
type Step struct {
	// To indexes the states, and Output the outputs.
	To, Output int
	// Picks are inputs that take this step, whatever the others are. Their cycles are 0.
	Picks []verdict.Setting
}

// After returns the cycle that follows one by a step.
func (a *Automaton) After(cycle int, step *Step) int {
	if a.States[step.To].Cycle < 0 {
		return a.States[step.To].Cycle
	}
	return cycle + 1
}

type builder struct {
	*Automaton
	request Request
	machine *machine
	// contents is by state, and states and outputs give the number of each that is known.
	contents []content
	states   map[content]int
	outputs  map[string]int
}

// Build explores the states breadth first. If no run meets the assumptions, the error is a *masking.UnmetError.
func Build(ctx context.Context, request Request) (*Automaton, error) {
	b := &builder{
		Automaton: &Automaton{Complete: true},
		request:   request,
		machine:   newMachine(request),
		states:    map[content]int{},
		outputs:   map[string]int{},
	}
	b.number(b.machine.start(), -request.Spec.ResetCycles)
	for i := 0; i < len(b.States) && b.Complete; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.Complete = b.explore(i)
	}
	b.Work = b.machine.work
	return b.Automaton, b.dropDeadEnds()
}

func (b *builder) number(c content, cycle int) int {
	number, known := b.states[c]
	if !known {
		number = len(b.States)
		b.states[c] = number
		b.contents = append(b.contents, c)
		b.States = append(b.States, State{Cycle: cycle, Unexplored: true})
	}
	return number
}

func (b *builder) output(levels []masking.Level) int {
	key := make([]byte, len(levels))
	for i, level := range levels {
		key[i] = byte(level)
	}
	number, known := b.outputs[string(key)]
	if !known {
		number = len(b.Outputs)
		b.outputs[string(key)] = number
		b.Outputs = append(b.Outputs, levels)
	}
	return number
}

// maxSteps bounds the steps of one state. Control that has more loads a word of data.
const maxSteps = 1 << 12

// explore lists the steps of a state, and reports whether the budget sufficed.
func (b *builder) explore(state int) bool {
	cycle := b.States[state].Cycle
	if isEnd(b.request.Spec, cycle) {
		b.States[state].Unexplored = false
		return true
	}
	type effect struct{ to, output int }
	var steps []Step
	seen := map[effect]bool{}
	take := func(next content, cycle int) {
		step := effect{to: b.number(next, cycle), output: b.output(b.machine.output())}
		if !seen[step] {
			seen[step] = true
			steps = append(steps, Step{To: step.to, Output: step.output, Picks: b.machine.picked()})
		}
	}
	outputs := len(b.Outputs)
	finished := b.machine.eachStep(b.contents[state], func(next content) bool {
		take(next, cycle+1)
		if cycle == -1 && b.request.LongerResets {
			take(content{levels: next.levels, phase: cycle}, cycle)
		}
		return len(b.Outputs) <= b.request.Outputs && len(steps) <= maxSteps
	})
	if !finished {
		b.Outputs = b.Outputs[:outputs]
		return false
	}
	b.States[state] = State{Cycle: cycle, Steps: steps}
	return true
}

// isEnd reports whether a cycle comes after all that are asked about.
func isEnd(spec *masking.Spec, cycle int) bool {
	return spec.Cycles > 0 && cycle >= spec.Cycles && !spec.GoesOn
}
