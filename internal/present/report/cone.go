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
	Edges         []edge
}

// edge leads from the right side of a gate's box to the left side of its reader's.
type edge struct{ FromX, FromY, ToX, ToY int }

type box struct {
	X, Y               int
	Gate, Name, Detail string
	Class              string
	// Cut is set where inputs are left out.
	Cut bool
}

// What a picture has room for.
const (
	maxBoxes    = 24
	maxColumns  = 6
	longestName = 19
)

// Sizes in pixels. page.html draws a box at this size too.
const (
	boxWidth    = 132
	boxHeight   = 36
	columnStep  = 168
	rowStep     = 46
	leftMargin  = 16
	rightMargin = 4
	topMargin   = 2
)

func drawCone(t *finding.Target, origin *verdict.Origin) (p picture) {
	circuit := t.Flat.Netlist
	drawn, column := nearestGates(circuit, origin.Wires())
	lastColumn := moveLeftOfReaders(circuit, drawn, column)
	p.Width = leftMargin + lastColumn*columnStep + boxWidth + rightMargin

	isLeftOut := func(id netlist.ID) bool { return !slices.Contains(drawn, id) }
	rowsTaken := map[int]int{}
	boxOf := map[netlist.ID]box{}
	for _, id := range drawn {
		b := labelledBox(t, id)
		b.X = leftMargin + (lastColumn-column[id])*columnStep
		b.Y = topMargin + rowsTaken[column[id]]*rowStep
		b.Cut = slices.ContainsFunc(circuit.Gates[id].Inputs(), isLeftOut)
		rowsTaken[column[id]]++
		boxOf[id] = b
		p.Boxes = append(p.Boxes, b)
		p.Height = max(p.Height, b.Y+rowStep)
	}
	for _, id := range drawn {
		for _, input := range circuit.Gates[id].Inputs() {
			if from, isDrawn := boxOf[input]; isDrawn {
				p.Edges = append(p.Edges, connect(from, boxOf[id]))
			}
		}
	}
	return p
}

// nearestGates returns the gates that there is room for, and each one's distance from the roots.
func nearestGates(circuit *netlist.Netlist, roots []netlist.ID) (nearest []netlist.ID, distance map[netlist.ID]int) {
	cone, reader := circuit.FanIn(roots...)
	distance = map[netlist.ID]int{}
	for _, id := range cone {
		if reader[id] != id {
			distance[id] = distance[reader[id]] + 1
		}
		if len(nearest) == maxBoxes || distance[id] == maxColumns {
			break
		}
		nearest = append(nearest, id)
	}
	return nearest, distance
}

// moveLeftOfReaders makes edges run one way, except round a loop. Columns count from the right.
func moveLeftOfReaders(circuit *netlist.Netlist, drawn []netlist.ID, column map[netlist.ID]int) (lastColumn int) {
	for _, id := range slices.Backward(slices.Sorted(slices.Values(drawn))) {
		for _, input := range circuit.Gates[id].Inputs() {
			if input < id {
				column[input] = max(column[input], column[id]+1)
			}
		}
		lastColumn = max(lastColumn, column[id])
	}
	return lastColumn
}

func labelledBox(t *finding.Target, id netlist.ID) box {
	wires := []netlist.ID{id}
	b := box{
		Gate:   t.Flat.Netlist.Gates[id].Op.String() + " · " + t.Label(wires),
		Detail: t.WireName(id) + ": " + t.Describe(wires),
		Class:  t.Wires[id].Verdict.String(),
	}
	if _, name, exact := t.Map.Signal(id); exact {
		b.Name = shorten(name)
	}
	return b
}

// shorten keeps the end of a long name, which tells it from its neighbours.
func shorten(name string) string {
	letters := []rune(name)
	if len(letters) <= longestName {
		return name
	}
	const kept = longestName - 1
	return "…" + string(letters[len(letters)-kept:])
}

func connect(from, to box) edge {
	return edge{
		FromX: from.X + boxWidth,
		FromY: from.Y + boxHeight/2,
		ToX:   to.X,
		ToY:   to.Y + boxHeight/2,
	}
}
