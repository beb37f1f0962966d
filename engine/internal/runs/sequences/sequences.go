// Package sequences finds a few runs that stand for all sequences of a design's public inputs, for all time.
//
// The control is public, so each of its sequences makes the rest a circuit without feedback. What a register
// holds in it follows from the history of its bank: in which way the bank was last loaded, from which loads of
// other banks, and from which drawings of the masks. Drawings are independent and alike, so two histories of one
// shape give the same functions of renamed variables, and a probe on them has the same distribution. The package
// explores the pairs of control state and shape until none is new, and keeps the shortest run for each
// shape that probes can see. It decides nothing itself.
package sequences

import (
	"context"
	"iter"
	"slices"

	"masklint/engine/internal/runs/automaton"
	"masklint/engine/netlist"
)

// Question says where probes may sit, and how many.
type Question struct {
	// Wires are in ascending order.
	Wires []netlist.ID
	Order int
	// Together puts all the wires into each case. It must be set where a probe has several, or the order is above 1.
	Together bool
	// Early asks only about the tuples that have probes both before the steady state and in it.
	Early bool
}

// Cover is some cases. Each set of probes, in any run, sees what one in a case does, or a special case of that.
type Cover struct {
	// Cases have the shortest runs first.
	Cases []*Case
	// Complete is set if that holds for all time. Otherwise it holds for the first Cycles cycles after reset.
	Complete bool
	Cycles   int
	// MayGrow is set if a higher effort could complete it. Once it has more cycles than the control has states, its
	// histories are taken to be endless.
	MayGrow bool
	// Work is what it took, in the steps of package decide.
	Work int
	// Purpose is set by Covers.
	Purpose Purpose
}

// precision says how closely a design is followed. What is left out can only cost proofs.
type precision struct {
	// narrow tells apart only the control that decides what stays in the registers. The rest is public data.
	narrow bool
	// kept is as in automaton.Request.
	kept *int
	// depth, unless it is 0, is how many loads a history goes back. Older ones are unknown state.
	depth int
	// real starts from power-up, so that each case is a run of the design.
	real bool
}

// Exact returns a cover that forgets nothing of the past. It is complete if the control is small, and no
// share or mask can circle for ever.
func (d *Design) Exact(ctx context.Context, q Question) (*Cover, error) {
	wide, err := d.cover(ctx, q, precision{})
	if err != nil || wide.Complete || wide.Cycles > 0 || !d.narrows(q.Wires) {
		return wide, err
	}
	narrow, err := d.cover(ctx, q, precision{narrow: true})
	if err != nil {
		return nil, err
	}
	narrow.Work += wide.Work
	return narrow, nil
}

// Real is Exact for the runs from power-up. A leak in one of its cases is one of the design, but a proof is none.
func (d *Design) Real(ctx context.Context, q Question) (*Cover, error) {
	wide, err := d.cover(ctx, q, precision{real: true})
	if err != nil || wide.Complete || !d.narrows(q.Wires) {
		return wide, err
	}
	// These runs get further, but stand for no others.
	narrow, err := d.cover(ctx, q, precision{real: true, narrow: true})
	if err != nil {
		return nil, err
	}
	isCovered := func(c *Case) bool { return c.Last() < wide.Cycles }
	wide.Cases = append(wide.Cases, slices.DeleteFunc(narrow.Cases, isCovered)...)
	sortCases(wide.Cases)
	wide.Work += narrow.Work
	return wide, nil
}

// nearRegisters is how much of a large control is followed before none of it is.
const nearRegisters = 8

// abstractions forget the control that holds nothing, or the distant past, and at last ever more of the control.
var abstractions = []precision{
	{narrow: true},
	{depth: shallow},
	{depth: 2 * shallow},
	{narrow: true, depth: shallow + 1},
	{narrow: true, depth: shallow + 1, kept: new(nearRegisters)},
	{narrow: true, depth: shallow + 1, kept: new(0)},
}

// shallow is the least depth. Where a deeper history is covered, those after it can prove no more.
const shallow = 2

// Abstractions yields covers to try where the exact one is not complete. Each is for the question as it then stands.
func (d *Design) Abstractions(ctx context.Context, q *Question) iter.Seq2[*Cover, error] {
	return func(yield func(*Cover, error) bool) {
		for _, p := range abstractions {
			// A spec's own cycles end every history.
			if p.depth > 0 && d.Spec.Cycles > 0 || p.depth == 0 && !d.narrows(q.Wires) {
				continue
			}
			cover, err := d.cover(ctx, *q, p)
			if !yield(cover, err) || err != nil || p.depth > shallow && cover.Complete {
				return
			}
		}
	}
}

// mostEffort bounds the factor on a cover's limits, since its memory grows with them.
const mostEffort = 16

func (d *Design) limit(usual int) int { return min(max(d.Effort, 1), mostEffort) * usual }

// The usual limits of one cover.
const (
	// controlWork is in gates of the control, and maxValues in gates of the rest under all outputs of the control.
	controlWork = 1 << 24
	maxValues   = 1 << 22
	// wideOutputs and narrowOutputs bound those outputs.
	wideOutputs   = 256
	narrowOutputs = 2048
	// gatesPerStep is how many of the control's gates are evaluated in one step.
	gatesPerStep = 8
)

func (d *Design) cover(ctx context.Context, q Question, p precision) (*Cover, error) {
	s := d.newSlice(q.Wires, p.narrow)
	outputs := wideOutputs
	if p.narrow || !d.narrows(q.Wires) {
		outputs = narrowOutputs
	}
	control, err := automaton.Build(ctx, automaton.Request{
		Netlist:      d.Netlist,
		Spec:         d.Spec,
		Watched:      s.watched,
		Noted:        s.noted,
		PowerUp:      p.real,
		LongerResets: d.LongerResets,
		Kept:         p.kept,
		Work:         d.limit(controlWork),
		Outputs:      d.limit(min(outputs, max(maxValues/len(s.wires), leastOutputs))),
	})
	cover := &Cover{Work: len(d.Netlist.Gates)/gatesPerStep + len(s.wires)}
	if err != nil {
		// The assumptions may need another state at power-up than that of the real runs.
		return cover, ctx.Err()
	}
	cover.Work += control.Work / gatesPerStep
	if !control.Complete && p.depth > 0 {
		return cover, nil
	}
	m := newModel(s, control, q, p)
	if m == nil {
		return cover, nil
	}
	cover.Work += m.work
	err = m.explore(ctx, cover)
	cover.MayGrow = d.Effort < mostEffort && (!control.Complete || cover.Cycles < len(control.States))
	// Whether a notion holds is no linear condition, and a spec's own cycles are not alike.
	if err == nil && !cover.Complete && control.Complete && p.depth == 0 && !q.Together && d.Spec.Cycles == 0 {
		err = m.span(ctx, q, cover)
	}
	return cover, err
}

// leastOutputs is what even the largest design gets.
const leastOutputs = 8
