package frontend

import (
	"maps"
	"regexp"
	"slices"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svtype"
)

// PortPiece is one of the ports into which synthesis has split a vector, such as \a[0] .
type PortPiece struct {
	Name string
	// Low is the position of its lowest bit in the whole.
	Low, Width int
}

// PortPieces returns the ports that the top module really has for one of the design's, or nil if it has that one.
func (d *Design) PortPieces(name string) []PortPiece { return d.Modules[d.Top.Template].pieces[name] }

var (
	indexedName = regexp.MustCompile(`^(.+?)(?:\[\d{1,9}\])+$`)
	digits      = regexp.MustCompile(`\d+`)
	// labelAttribute matches those that label a port, which they would no longer find in a joined one.
	labelAttribute = regexp.MustCompile(`(?i)^(?:masklint|silver)`)
)

// blastedPort is a port whose name ends in indices.
type blastedPort struct {
	rtlil.Port
	net     rtlil.Net
	indices []int
}

// splitIndices returns a and 1, 2 for a[1][2]. A name without indices gives none.
func splitIndices(name string) (stem string, indices []int) {
	match := indexedName.FindStringSubmatch(name)
	if match == nil {
		return name, nil
	}
	for _, index := range digits.FindAllString(name[len(match[1]):], -1) {
		indices = append(indices, number(index))
	}
	return match[1], indices
}

// joinBits makes one port of those that are the elements of an array, so that selectors work as in the RTL.
func (m *Module) joinBits(top *rtlil.Module) {
	m.types = map[string]*svtype.Type{}
	m.pieces = map[string][]PortPiece{}
	nets := portNets(top)
	arrays := map[string][]blastedPort{}
	for _, port := range top.Ports {
		stem, indices := splitIndices(port.Name)
		arrays[stem] = append(arrays[stem], blastedPort{Port: port, net: nets[port.Name], indices: indices})
	}
	for _, stem := range slices.Sorted(maps.Keys(arrays)) {
		elements := arrays[stem]
		slices.SortFunc(elements, func(a, b blastedPort) int { return slices.Compare(a.indices, b.indices) })
		_, taken := nets[stem]
		if layout := arrayOf(elements); layout != nil && !taken {
			m.types[stem] = layout
			m.pieces[stem] = joinPorts(top, stem, elements)
		}
	}
}

// portNets returns the nets of the ports, and those whose names a joined port would have.
func portNets(top *rtlil.Module) map[string]rtlil.Net {
	wanted := map[string]bool{}
	for _, port := range top.Ports {
		stem, _ := splitIndices(port.Name)
		wanted[port.Name] = true
		wanted[stem] = true
	}
	nets := map[string]rtlil.Net{}
	for _, net := range top.Nets {
		if wanted[net.Name] {
			nets[net.Name] = net
		}
	}
	return nets
}

// arrayOf returns the type that some sorted ports fill without a gap, or nil.
func arrayOf(elements []blastedPort) *svtype.Type {
	first, last := elements[0], elements[len(elements)-1]
	for i, e := range elements {
		isLabelled := slices.ContainsFunc(slices.Collect(maps.Keys(e.net.Attributes)), labelAttribute.MatchString)
		isRepeated := i > 0 && slices.Equal(e.indices, elements[i-1].indices)
		if isLabelled || isRepeated || !e.fits(first, last) {
			return nil
		}
	}
	layout := &svtype.Type{Width: 1}
	if len(first.Bits) > 1 {
		layout = svtype.Vector(len(first.Bits), first.net.Offset, first.net.Upto)
	}
	width := len(elements) * len(first.Bits)
	for i := len(first.indices) - 1; i >= 0 && layout.Width <= width; i-- {
		layout = &svtype.Type{Element: layout, Left: last.indices[i], Right: first.indices[i]}
		layout.Width = layout.Element.Width * layout.Length()
	}
	if layout.Width != width || len(elements) == 1 {
		return nil
	}
	return layout
}

// fits reports whether a port is like the first of an array, and lies between that and the last.
func (p blastedPort) fits(first, last blastedPort) bool {
	if len(p.indices) != len(first.indices) || len(p.indices) != len(last.indices) {
		return false
	}
	for i, index := range p.indices {
		if index < first.indices[i] || index > last.indices[i] {
			return false
		}
	}
	return p.Direction == first.Direction && len(p.Bits) == len(first.Bits) &&
		p.net.Offset == first.net.Offset && p.net.Upto == first.net.Upto
}

func joinPorts(top *rtlil.Module, stem string, elements []blastedPort) (pieces []PortPiece) {
	joined := rtlil.Port{Name: stem, Direction: elements[0].Direction}
	names := map[string]bool{}
	for _, e := range elements {
		pieces = append(pieces, PortPiece{Name: e.Name, Low: len(joined.Bits), Width: len(e.Bits)})
		joined.Bits = append(joined.Bits, e.Bits...)
		names[e.Name] = true
	}
	isPiece := func(p rtlil.Port) bool { return names[p.Name] }
	top.Ports[slices.IndexFunc(top.Ports, isPiece)] = joined
	top.Ports = slices.DeleteFunc(top.Ports, isPiece)
	// An output keeps the nets that the netlist has, since a testbench reads the design through them.
	if joined.Direction != "output" {
		top.Nets = slices.DeleteFunc(top.Nets, func(net rtlil.Net) bool { return names[net.Name] })
		top.Nets = append(top.Nets, rtlil.Net{Name: stem, Bits: joined.Bits})
	}
	return pieces
}
