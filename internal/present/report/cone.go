package report

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
)

// picture is the gates nearest to a finding, in columns by their distance from it.
type picture struct {
	Width, Height int
	Boxes         []box
	Edges         [][4]int
}

type box struct {
	X, Y               int
	Gate, Name, Detail string
	Class              string
	// Cut is set where inputs are left out.
	Cut bool
}

const (
	maxBoxes, maxColumns = 24, 6
	boxWidth, boxHeight  = 132, 36
	columnStep, rowStep  = 168, 46
	longestName          = 19
)

func drawCone(t *finding.Target, o *verdict.Origin) (p picture) {
	gates, roots := t.Flat.Netlist.Gates, o.Wires()
	order, reader := t.Flat.Netlist.FanIn(roots...)
	column := map[netlist.ID]int{}
	var drawn []netlist.ID
	for _, id := range order {
		if reader[id] != id {
			column[id] = column[reader[id]] + 1
		}
		if len(drawn) == maxBoxes || column[id] == maxColumns {
			break
		}
		drawn = append(drawn, id)
	}
	// A gate goes left of all its readers, so that edges run one way, except round a loop.
	byID, columns := slices.Sorted(slices.Values(drawn)), 0
	for _, id := range slices.Backward(byID) {
		for _, in := range gates[id].Inputs() {
			if in < id {
				column[in] = max(column[in], column[id]+1)
			}
		}
		columns = max(columns, column[id])
	}
	rows, at := map[int]int{}, map[netlist.ID]box{}
	for _, id := range drawn {
		b := box{X: 16 + (columns-column[id])*columnStep, Y: 2 + rows[column[id]]*rowStep, Gate: gates[id].Op.String(), Detail: t.WireName(id) + ": " + t.Describe([]netlist.ID{id})}
		rows[column[id]]++
		if _, name, exact := t.Map.Signal(id); exact {
			if b.Name = name; len([]rune(name)) > longestName {
				b.Name = "…" + string([]rune(name)[len([]rune(name))-longestName+1:])
			}
		}
		b.Gate, b.Class = b.Gate+" · "+t.Label([]netlist.ID{id}), t.Wires[id].Verdict.String()
		b.Cut = slices.ContainsFunc(gates[id].Inputs(), func(in netlist.ID) bool { return !slices.Contains(drawn, in) })
		at[id], p.Boxes, p.Height = b, append(p.Boxes, b), max(p.Height, b.Y+rowStep)
	}
	for _, id := range drawn {
		for _, in := range gates[id].Inputs() {
			if from, ok := at[in]; ok {
				p.Edges = append(p.Edges, [4]int{from.X + boxWidth, from.Y + boxHeight/2, at[id].X, at[id].Y + boxHeight/2})
			}
		}
	}
	p.Width = 20 + columns*columnStep + boxWidth
	return p
}
