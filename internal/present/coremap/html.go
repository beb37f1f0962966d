package coremap

import (
	_ "embed"
	"fmt"
	"html/template"
	"strings"

	"masklint/internal/present/finding"
	"masklint/internal/source"
)

//go:embed map.html
var markup string

//go:embed map.css
var style string

var mapTemplate = template.Must(template.New("").Parse(markup))

// Style is the style sheet of all maps on a page.
func Style() template.CSS { return template.CSS(style) }

// Setting is what a map needs to know of the page that it stands in.
type Setting struct {
	// ID starts those of the map's elements.
	ID string
	// Dir is the folder that paths are relative to.
	Dir string
	// Link gives the address of a finding, with its counterexample.
	Link func(*finding.Finding) string
}

// drawing is what the template reads.
type drawing struct {
	*Map
	Setting
}

// HTML draws the map. It needs no script: rows are details, and a cell is a link to its place, which the style
// shows while it is the page's target. An editor finds a place's index in data-place.
func (m *Map) HTML(setting Setting) (template.HTML, error) {
	var text strings.Builder
	err := mapTemplate.ExecuteTemplate(&text, "map", drawing{Map: m, Setting: setting})
	return template.HTML(text.String()), err
}

// Class is a state's in the style sheet.
func (s State) Class() string { return "is-" + strings.ReplaceAll(s.String(), " ", "-") }

// Legend lists the states that a cell can show.
func (d drawing) Legend() []State {
	if d.Target.Probed != nil {
		return []State{Proved, Tested, Open, Leaking, Unprobed}
	}
	return []State{Proved, Tested, Open, Leaking}
}

// nested is a row, with what the template needs round it.
type nested struct {
	drawing
	*Row
	Depth int
}

// Root is the top row.
func (d drawing) Root() nested { return nested{drawing: d, Row: d.Top} }

// Below is one of the row's own.
func (n nested) Below(row *Row) nested {
	return nested{drawing: n.drawing, Row: row, Depth: n.Depth + 1}
}

// tick labels some columns by the first.
type tick struct {
	Label   string
	Columns int
}

// Ticks numbers the columns at round intervals.
func (d drawing) Ticks() (ticks []tick) {
	a := d.Axis
	const mostTicks = 8
	interval := 1
	for _, interval = range []int{1, 2, 5, 10, 20, 50, 100} {
		if interval*mostTicks >= a.Steps() {
			break
		}
	}
	for column := 0; column < a.Steps(); column += interval {
		next := tick{Columns: min(interval, a.Steps()-column)}
		// A number that is cut off would read as another.
		if 2*next.Columns > interval {
			next.Label = fmt.Sprint(column * a.Step)
		}
		ticks = append(ticks, next)
	}
	return ticks
}

// IsLater reports whether a cell is in the column for the cycles after the run.
func (a Axis) IsLater(cell Cell) bool { return cell.First == a.Steps() }

// excerpt is the first line of a span, cut to what fits round it.
type excerpt struct{ Where, Before, Marked, After string }

// Excerpt shows a place in the sources.
func (d drawing) Excerpt(at source.Span) excerpt {
	const reach = 100
	if !at.Known() {
		return excerpt{}
	}
	number := at.File.LineOf(at.Start)
	line := at.File.Line(number)
	end := max(min(at.End, line.End, at.Start+reach), at.Start)
	cut := func(start, end int) string { return strings.ToValidUTF8(at.File.Span(start, end).Text(), "") }
	return excerpt{
		Where:  fmt.Sprintf("%s:%d", source.Relative(d.Dir, at.File.Path), number+1),
		Before: strings.TrimLeft(cut(max(line.Start, at.Start-reach), at.Start), " \t"),
		Marked: cut(at.Start, end),
		After:  cut(end, min(line.End, end+reach)),
	}
}
