package coremap

import (
	"slices"
	"strings"
)

const ownLogic = "(own logic)"

// builder folds a grid into rows.
type builder struct {
	*grid
	children [][]int
	places   []Place
	placeAt  map[Place]int
	cells    int
}

// draft is a row with the marks that its parent needs.
type draft struct {
	*Row
	marks []mark
}

func newBuilder(w *wires, axis Axis) *builder {
	b := &builder{grid: newGrid(w, axis), children: make([][]int, len(w.Flat.Instances)), placeAt: map[Place]int{}}
	for instance, node := range w.Flat.Instances {
		if node.Parent >= 0 {
			b.children[node.Parent] = append(b.children[node.Parent], instance)
		}
	}
	return b
}

func (b *builder) top() *Row {
	if top, hasGates := b.instance(0, ""); hasGates {
		return top.Row
	}
	return b.row(b.Top, 0, make([]mark, b.axis.Columns())).Row
}

// instance leaves out one that holds no gate.
func (b *builder) instance(instance int, parentPath string) (_ draft, hasGates bool) {
	if b.marks[instance] == nil && b.children[instance] == nil {
		return draft{}, false
	}
	path := b.Map.Path(instance)
	var parts []draft
	for _, child := range b.children[instance] {
		if part, hasGates := b.instance(child, path+"."); hasGates {
			parts = append(parts, part)
		}
	}
	sortByName(parts)
	name := strings.TrimPrefix(path, parentPath)
	var whole draft
	switch own := b.marks[instance]; {
	case own == nil && parts == nil:
		return draft{}, false
	case parts == nil:
		whole = b.row(name, instance, own)
	case own == nil:
		whole = b.join(name, instance, b.group(instance, parts))
	default:
		whole = b.join(name, instance, append([]draft{b.row(ownLogic, instance, own)}, b.group(instance, parts)...))
	}
	whole.Module = b.Map.ModuleName(instance)
	return whole, true
}

func (b *builder) join(name string, instance int, parts []draft) draft {
	marks := make([]mark, b.axis.Columns())
	var rows []*Row
	for _, part := range parts {
		rows = append(rows, part.Row)
		for column, m := range part.marks {
			marks[column] = b.worse(marks[column], m)
		}
	}
	whole := b.row(name, instance, marks)
	whole.Rows = rows
	return whole
}

// row takes the instance that its cells lead to where they have no wire in trouble.
func (b *builder) row(name string, instance int, marks []mark) draft {
	row := &Row{Name: name}
	for column, m := range marks {
		if column > 0 && column != b.axis.Steps() && b.alike(marks[column-1], m) {
			row.Cells[len(row.Cells)-1].Columns++
			continue
		}
		row.Cells = append(row.Cells, Cell{State: m.state, First: column, Columns: 1, Place: b.place(instance, m)})
	}
	b.cells += len(row.Cells)
	return draft{Row: row, marks: marks}
}

func (b *builder) alike(x, y mark) bool {
	return x.state == y.state && (x.state <= Unprobed || b.causes[x.wire] == b.causes[y.wire])
}

func (b *builder) place(instance int, m mark) int {
	place := Place{State: m.state}
	switch {
	case m.state == Empty:
		return 0
	case m.state <= Unprobed && instance == 0:
		place.Span = b.Map.Module()
	case m.state <= Unprobed:
		place.Span = b.Map.Instantiation(instance).Span
	default:
		place.Span = b.Map.Span(m.wire)
		place.Finding = b.causes[m.wire]
	}
	if _, known := b.placeAt[place]; !known {
		b.placeAt[place] = len(b.places)
		b.places = append(b.places, place)
	}
	return b.placeAt[place]
}

// unfoldWorst opens the top row, and the way from it to the first row with the worst trouble.
func unfoldWorst(row *Row) {
	row.Unfolded = true
	worst := row.Worst()
	at := slices.IndexFunc(row.Rows, func(below *Row) bool { return below.Worst() == worst })
	if worst > Unprobed && at >= 0 {
		unfoldWorst(row.Rows[at])
	}
}
