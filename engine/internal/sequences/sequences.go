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

	"masklint/engine/internal/automaton"
	"masklint/engine/netlist"
)

// Question says where probes may sit, and how many.
type Question struct {
	// Wires are in ascending order.
	Wires []netlist.ID
	Order int
	// Together puts all the wires into each case. It must be set where a probe has several, or the order is above 1.
	Together bool
}

// Cover is some cases. Each set of probes, in any run, sees what one in a case does, or a special case of that.
type Cover struct {
	// Cases have the shortest runs first.
	Cases []*Case
	// Complete is set if that holds for all time. Otherwise it holds for the first Cycles cycles after reset.
	Complete bool
	Cycles   int
	// Work is what it took, in the steps of package decide.
	Work int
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
	return d.deepest(ctx, q, precision{})
}

// Real is Exact for the runs from power-up. A leak in one of its cases is one of the design, but a proof is none.
func (d *Design) Real(ctx context.Context, q Question) (*Cover, error) {
	return d.deepest(ctx, q, precision{real: true})
}

func (d *Design) deepest(ctx context.Context, q Question, p precision) (*Cover, error) {
	wide, err := d.cover(ctx, q, p)
	if err != nil || wide.Complete || !d.narrows(q.Wires) {
		return wide, err
	}
	p.narrow = true
	narrow, err := d.cover(ctx, q, p)
	if err != nil {
		return nil, err
	}
	best := narrow
	if !narrow.Complete && narrow.Cycles <= wide.Cycles {
		best = wide
	}
	best.Work = wide.Work + narrow.Work
	return best, nil
}

// nearRegisters is how much of a large control is followed before none of it is.
const nearRegisters = 8

// abstractions forget the distant past. Those from finest on forget ever more of the control too.
var abstractions = []precision{
	{depth: 2},
	{depth: 4},
	{narrow: true, depth: 3},
	{narrow: true, depth: 3, kept: new(nearRegisters)},
	{narrow: true, depth: 3, kept: new(0)},
}

const finest = 1

// Abstractions yields covers to try where the exact one is not complete. Each is for the question as it then stands.
func (d *Design) Abstractions(ctx context.Context, q *Question) iter.Seq2[*Cover, error] {
	return func(yield func(*Cover, error) bool) {
		// A spec's own cycles end every history.
		for i := 0; i < len(abstractions) && d.Spec.Cycles == 0; i++ {
			cover, err := d.cover(ctx, *q, abstractions[i])
			if !yield(cover, err) || err != nil || i >= finest && cover.Complete {
				return
			}
		}
	}
}

// The limits of one cover.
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
		Netlist: d.Netlist,
		Spec:    d.Spec,
		Watched: s.watched,
		Noted:   s.noted,
		PowerUp: p.real,
		Kept:    p.kept,
		Work:    controlWork,
		Outputs: min(outputs, max(maxValues/len(s.wires), leastOutputs)),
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
	// Whether a notion holds is no linear condition, and a spec's own cycles are not alike.
	if err == nil && !cover.Complete && control.Complete && p.depth == 0 && !q.Together && d.Spec.Cycles == 0 {
		err = m.span(ctx, q, cover)
	}
	return cover, err
}

// leastOutputs is what even the largest design gets.
const leastOutputs = 8
