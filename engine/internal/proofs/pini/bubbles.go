package pini

import (
	"context"
	"slices"

	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// maxMoments bounds the pairs of wire and cycle that are followed.
const maxMoments = 1 << 27

// pass is one execution in a run.
type pass struct {
	// result is what its outputs carry. That is nothing for a bubble.
	result origin
	// shown is what a probe can see of its inputs, in stalls and through glitches too.
	shown []origin
}

// row is the executions of one gadget. That of some age is passes[steps+age].
type row struct {
	*gadget
	passes []pass
	steps  int
}

func (r *row) at(age int) *pass {
	for len(r.passes) <= r.steps+age {
		r.passes = append(r.passes, pass{})
	}
	return &r.passes[r.steps+age]
}

// tracer follows the results of executions through a run from reset.
type tracer struct {
	*checker
	*origins
	run  *control.Run
	rows []*row
	// values and glitches say by wire where what it carries, and what it shows, comes from.
	values, glitches []origin
	// before holds the known values of the last cycle, and quiet those that cannot glitch in this one.
	before, quiet []ternary.Word
}

// withoutBubble returns a gadget on a loop of blocks in the spec's cycles, or nil. Where it cannot
// tell, it returns the suspect.
func (c *checker) withoutBubble(ctx context.Context, suspect *gadget) *gadget {
	size := len(c.Gates)
	if c.Spec.Cycles+c.Spec.ResetCycles > maxMoments/size {
		return suspect
	}
	t := &tracer{
		checker:  c,
		origins:  newOrigins(),
		run:      control.NewRun(c.Netlist, c.Spec),
		values:   make([]origin, size),
		glitches: make([]origin, size),
		before:   make([]ternary.Word, size),
		quiet:    make([]ternary.Word, size),
	}
	for _, g := range c.gadgets {
		t.rows = append(t.rows, &row{gadget: g})
	}
	for ; t.run.Cycle < c.Spec.Cycles; t.run.Next() {
		if ctx.Err() != nil || t.isFull() {
			return suspect
		}
		t.settle()
		for _, r := range t.rows {
			if !t.feed(r) {
				return r.gadget
			}
		}
		t.clock()
	}
	for _, r := range t.rows {
		t.formBlocks(r)
	}
	return t.onLoop()
}

func (t *tracer) settle() {
	for _, s := range t.Spec.Secrets {
		carried := nothing
		if s.IsValidIn(t.Spec, t.run.Cycle) {
			carried = secrets
		}
		for _, id := range slices.Concat(s.Shares...) {
			t.values[id] = carried
		}
	}
	for _, r := range t.rows {
		// What such a gadget takes in this cycle is not known yet.
		if r.takesAtOnce() {
			t.enliven(r, r.at(0))
		}
		for _, id := range r.outputs {
			t.values[id] = r.at(0).result
		}
	}
	for id := range netlist.ID(len(t.Gates)) {
		t.quiet[id] = t.quietValue(id)
		if g := &t.Gates[id]; g.Op <= netlist.Reg || t.owners[id] != nil {
			t.glitches[id] = t.values[id]
		} else {
			t.values[id] = t.joinAll(t.values, ternary.Passing(g, t.run.Value))
			t.glitches[id] = t.joinAll(t.glitches, ternary.Passing(g, t.isQuiet))
		}
	}
}

func (t *tracer) isQuiet(id netlist.ID) ternary.Word { return t.quiet[id] }

// quietValue is that of an input or register whose known value did not change, and of the gates
// that such wires decide. A multiplexer may glitch even between equal values.
func (t *tracer) quietValue(id netlist.ID) ternary.Word {
	g := &t.Gates[id]
	switch {
	case g.Op == netlist.Const:
		return t.run.Values[id]
	case g.Op <= netlist.Reg:
		return t.run.Values[id].Join(t.before[id])
	case g.Op == netlist.Mux && t.quiet[g.In[2]] == ternary.Unknown:
		return ternary.Unknown
	}
	return ternary.Eval(g.Op, t.quiet[g.In[0]], t.quiet[g.In[1]], t.quiet[g.In[2]])
}

func (t *tracer) enliven(r *row, p *pass) {
	if p.result == nothing {
		p.result = t.addResult(r.gadget)
	}
}

// feed gives a gadget its inputs, and lets it step. It fails if executions would be lost track of.
func (t *tracer) feed(r *row) bool {
	stalls, isKnown := false, true
	for _, enable := range r.controls.enables() {
		stalls = stalls || t.run.Values[enable.wire] == ternary.Of(enable.low)
		isKnown = isKnown && t.run.Values[enable.wire] != ternary.Unknown
	}
	for _, tap := range r.taps {
		p, shown := r.at(tap.age), t.values[tap.wire]
		if t.hasEffect(masking.Glitch) {
			shown = t.glitches[tap.wire]
		}
		if shown != nothing {
			p.shown = append(p.shown, shown)
		}
		if !stalls && t.values[tap.wire] != nothing {
			t.enliven(r, p)
		}
	}
	switch {
	case stalls:
	case isKnown:
		r.steps++
	default:
		// An empty pipeline may step or not. Leaving the step out only brings executions closer.
		return !slices.ContainsFunc(r.passes[r.steps:], func(p pass) bool { return p.shown != nil })
	}
	return true
}

func (t *tracer) clock() {
	// The glitches are found anew in each cycle, so their place can hold the old values.
	copy(t.glitches, t.values)
	for _, id := range t.run.Registers() {
		t.values[id] = t.glitches[t.Gates[id].In[0]]
	}
	copy(t.before, t.run.Values)
}

// formBlocks joins the executions that one probe can see together, unless they are bubbles. A block
// needs what that probe sees of any inputs, those of bubbles too.
func (t *tracer) formBlocks(r *row) {
	block, last := nothing, 0
	for i, p := range r.passes {
		if p.result == nothing {
			continue
		}
		if block == nothing || i-last > r.span {
			block = p.result
		}
		last = i
		t.merge(p.result, block)
		for _, near := range r.passes[max(i-r.span, 0):min(i+r.span+1, len(r.passes))] {
			t.require(block, near.shown)
		}
	}
}
