package precise

import (
	"context"

	"masklint/engine/internal/analysis"
	"masklint/engine/internal/frame"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Focus says where to look after an edit.
type Focus struct {
	// Each list holds the gates of one expression in one instance. The Edited ones are looked at with what
	// follows them, and the Suspects on their own.
	Edited, Suspects [][]netlist.ID
	// Known has a verdict for each wire, which is Unknown where there is none.
	Known   []verdict.Wire
	Breadth Breadth
}

// Breadth is how far a look goes.
type Breadth int

// Each look costs several times as much as the one before.
const (
	Narrow Breadth = iota
	Wide
	Widest
)

// Sight is what a look has found.
type Sight analysis.Sight

// PlainGap is the difference of probabilities from which on every look finds a leak.
const PlainGap = analysis.PlainGap

// Look searches the cheapest instances of a focus for leaks. It returns nil if there is nothing that it can afford.
func Look(ctx context.Context, job *Job, focus Focus) (*Sight, error) {
	inner := analysis.Focus{Edited: focus.Edited, Suspects: focus.Suspects, Known: focus.Known}
	inner.Breadth = int(focus.Breadth)
	sight, err := analysis.Look(ctx, frame.New(job.inner()), inner)
	return (*Sight)(sight), err
}
