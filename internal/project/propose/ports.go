package propose

import (
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svscan"
	"masklint/internal/hdl/svtype"
)

// port is a port of the top module, or a member of one.
type port struct {
	selector, name string
	*svtype.Type
	wires      []netlist.ID
	attributes map[string]string
	declaration
}

// declaration is what a port's text says beyond its type. A member has none.
type declaration struct {
	isWritten bool
	// ranges holds the dimensions as they are written, and comment what ends the line.
	ranges, comment string
}

// portsOf returns the top module's ports as they are declared, with each struct taken apart.
func portsOf(design *frontend.Design, flat *netlist.Netlist) (inputs, outputs []*port) {
	top := design.Top.Template
	starts := map[string]int{}
	for _, p := range top.Ports {
		starts[p.Name] = design.Port(p.Name).Start
	}
	byPlace := func(a, b netlist.Port) int { return starts[a.Name] - starts[b.Name] }
	for _, p := range slices.SortedStableFunc(slices.Values(flat.Ports), byPlace) {
		net := slices.IndexFunc(top.Nets, func(net lower.Net) bool { return net.Name == p.Name })
		at := slices.IndexFunc(top.Ports, func(other lower.Port) bool { return other.Name == p.Name })
		if net < 0 || at < 0 {
			continue
		}
		layout, _ := design.Type(top, &top.Nets[net])
		whole := &port{
			selector:    p.Name,
			name:        p.Name,
			Type:        layout,
			wires:       p.Bits,
			attributes:  top.Ports[at].Attributes,
			declaration: declarationOf(design, p.Name),
		}
		if p.Output {
			outputs = append(outputs, whole.leaves()...)
		} else {
			inputs = append(inputs, whole.leaves()...)
		}
	}
	return inputs, outputs
}

// declarationOf leaves out the other ports that are declared in the same breath.
func declarationOf(design *frontend.Design, name string) declaration {
	at := design.Port(name)
	if at.File == nil || design.Outlines[at.File.Path] == nil {
		return declaration{}
	}
	outline := design.Outlines[at.File.Path]
	token := outline.TokenAt(at.Start)
	first := token
	for first > 0 && outline.Text(first) != "input" && outline.Text(first) != "output" {
		first--
	}
	for first < token && outline.Text(first) != "[" && outline.Text(first) != "," {
		first++
	}
	_, comment, _ := strings.Cut(at.File.Line(at.File.LineOf(at.Start)).Text(), "//")
	return declaration{
		isWritten: true,
		ranges:    rangesAt(outline, first) + rangesAt(outline, token+1),
		comment:   strings.ToLower(comment),
	}
}

// rangesAt returns the text of the dimensions that start at a token.
func rangesAt(outline *svscan.Outline, token int) (text string) {
	for outline.Text(token) == "[" {
		last := outline.Closing(token)
		text += outline.Span(token, last).Text()
		token = last + 1
	}
	return text
}

// leaves returns the innermost members of a struct, or else the port itself.
func (p *port) leaves() (leaves []*port) {
	if p.Fields == nil {
		return []*port{p}
	}
	for _, field := range p.Fields {
		member := &port{
			selector: p.selector + "." + field.Name,
			name:     field.Name,
			Type:     field.Type,
			wires:    p.wires[field.Offset:][:field.Type.Width],
		}
		leaves = append(leaves, member.leaves()...)
	}
	return leaves
}

func (p *port) isMember() bool { return p.selector != p.name }

// isFlat reports whether a port is one bit or a plain vector.
func (p *port) isFlat() bool {
	return p.Element == nil || p.Element.Element == nil && p.Element.Fields == nil
}

// isReset reports whether an input is named as a reset, or as another way to clear the design.
func (p *port) isReset() bool {
	isNamed := resetName.MatchString(p.name) || clearName.MatchString(p.name)
	return p.Width == 1 && !p.isMember() && isNamed && !clockName.MatchString(p.name)
}

// isControl reports whether an input is named as a clock, a reset or a control signal, or is said to count.
func (p *port) isControl() bool {
	if shareWord.MatchString(p.name) && p.Width > 1 {
		return false
	}
	counts := strings.Contains(p.comment, "round") || strings.Contains(p.comment, "index")
	if counts && !strings.Contains(p.comment, "random") {
		return true
	}
	return clockName.MatchString(p.name) || resetName.MatchString(p.name) || clearName.MatchString(p.name) ||
		controlName.MatchString(bare(p.name))
}

// isCalledRandom reports whether an input's name leaves no doubt that it is a mask.
func (p *port) isCalledRandom() bool { return randomName.MatchString(bare(p.name)) && !p.isControl() }

// mayBeRandom reports whether an input has a short name that masks often have, but shares too.
func (p *port) mayBeRandom() bool { return shortRandom.MatchString(bare(p.name)) }
