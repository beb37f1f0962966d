// Package coremap lays a target's verdicts out as instances against cycles, or against pipeline stages in the
// steady state. The HTML report and the editor show the same map.
package coremap

import (
	"fmt"

	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// State is what is known of some wires in some cycles. A cell has the worst of its wires' states, and the
// later ones are worse, so a cell is proved only if all its wires are probed and proved in all its cycles.
type State uint8

// The states. Empty is for a stage in which an instance has no gate.
const (
	Empty State = iota
	Proved
	Unprobed
	Tested
	Open
	Leaking
)

func (s State) String() string {
	return [...]string{"empty", "proved", "not probed", "tested", "open", "leaking"}[s]
}

// Map is that of one target.
type Map struct {
	Target *finding.Target
	Axis   Axis
	Top    *Row
	// Places are what the cells lead to.
	Places []Place
}

// Row is an instance with all below it, a group of such rows, or the logic of an instance beside its children.
type Row struct {
	Name string
	// Module is set for an instance.
	Module string
	// Cells cover all columns, from the first.
	Cells []Cell
	Rows  []*Row
	// Unfolded is set on the way to the first rows that are worst.
	Unfolded bool
}

// Worst is the state of the row's worst cell.
func (r *Row) Worst() (worst State) {
	for _, cell := range r.Cells {
		worst = max(worst, cell.State)
	}
	return worst
}

// Cell is neighbouring columns that have one state, and one finding.
type Cell struct {
	State          State
	First, Columns int
	// Place indexes the map's, unless the cell is empty.
	Place int
}

// Place is the source of a cell's worst wire, or of its instance where no wire is in trouble.
type Place struct {
	State State
	Span  source.Span
	// Finding is the one that the wire's trouble starts at, if any, at the instance or call that causes it.
	Finding *finding.Finding
}

// Witnessed is the place's finding where it has its counterexample. That may be from another use of the expression.
func (p Place) Witnessed() *finding.Finding {
	if f := p.Finding; f != nil && f.Witness == nil && f.Whole != nil && f.Whole.Witness != nil {
		return f.Whole
	}
	return p.Finding
}

// A map has no more columns, pairs of instance and column, and cells than these. Beyond them, a column
// stands for several cycles.
const (
	mostColumns = 512
	mostPairs   = 1 << 22
	mostCells   = 1 << 16
)

// New returns a target's map.
func New(t *finding.Target) *Map {
	wires := readWires(t)
	axis := wires.axis()
	for axis.Steps() > min(mostColumns, max(mostPairs/len(t.Flat.Instances), 1)) {
		axis.Step *= 2
	}
	for {
		b := newBuilder(wires, axis)
		top := b.top()
		if b.cells <= mostCells || axis.Steps() == 1 {
			unfoldWorst(top)
			return &Map{Target: t, Axis: axis, Top: top, Places: b.places}
		}
		axis.Step *= 2
	}
}

// Axis says what the columns are.
type Axis struct {
	// Unit is "cycle" or "stage". There are Length of those, and Step in each column.
	Unit         string
	Length, Step int
	// Later adds a last column for all cycles after those.
	Later bool
}

// Steps counts the columns without the one for later cycles.
func (a Axis) Steps() int { return (a.Length + a.Step - 1) / a.Step }

// Columns counts all of them.
func (a Axis) Columns() int {
	if a.Later {
		return a.Steps() + 1
	}
	return a.Steps()
}

// When names the cycles or stages of a cell.
func (a Axis) When(cell Cell) string {
	first, last := cell.First*a.Step, min((cell.First+cell.Columns)*a.Step, a.Length)-1
	switch {
	case cell.First+cell.Columns > a.Steps():
		return fmt.Sprintf("%ss from %d on", a.Unit, min(first, a.Length))
	case first == last:
		return fmt.Sprintf("%s %d", a.Unit, first)
	}
	return fmt.Sprintf("%ss %d to %d", a.Unit, first, last)
}
