package coremap

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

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

const (
	ownLogic = "(own logic)"
	// mostRows is how many rows unfold at once, where they can be grouped.
	mostRows = 24
)

var number = regexp.MustCompile(`\d+`)

// group folds many siblings: first those whose names differ only in numbers, and then neighbours.
func (b *builder) group(parent int, parts []draft) []draft {
	if len(parts) <= mostRows {
		return parts
	}
	var stems []string
	byStem := map[string][]draft{}
	for _, part := range parts {
		stem := number.ReplaceAllString(part.Name, "*")
		if byStem[stem] == nil {
			stems = append(stems, stem)
		}
		byStem[stem] = append(byStem[stem], part)
	}
	var groups []draft
	for _, stem := range stems {
		if members := byStem[stem]; len(members) == 1 {
			groups = append(groups, members[0])
		} else {
			groups = append(groups, b.join(fmt.Sprintf("%s ×%d", stem, len(members)), parent, b.chunk(parent, members)))
		}
	}
	return b.chunk(parent, groups)
}

func (b *builder) chunk(parent int, parts []draft) []draft {
	if len(parts) <= mostRows {
		return parts
	}
	size := mostRows
	for size*mostRows < len(parts) {
		size *= mostRows
	}
	var chunks []draft
	for some := range slices.Chunk(parts, size) {
		if len(some) == 1 {
			chunks = append(chunks, some[0])
		} else {
			chunks = append(chunks, b.join(some[0].Name+" … "+some[len(some)-1].Name, parent, b.chunk(parent, some)))
		}
	}
	return chunks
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

// unfoldWorst opens the top row and then, while the rows fit on a screen, those that hold the worst trouble.
func unfoldWorst(top *Row) {
	const screenful = 32
	worst, shown := top.Worst(), 1
	for todo := []*Row{top}; len(todo) > 0; todo = todo[1:] {
		row := todo[0]
		if row == top || worst > Unprobed && row.Worst() == worst && shown+len(row.Rows) <= screenful {
			row.Unfolded = true
			shown += len(row.Rows)
			todo = append(todo, row.Rows...)
		}
	}
}
