package propose

import (
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svtype"
	"masklint/internal/source"
)

// input is a port, or a member of one.
type input struct {
	selector, name string
	*svtype.Type
	// declaration is the text of the port's line, with its comment. A member has none.
	declaration string
}

// inputsOf returns the top module's inputs as they are declared, with each struct taken apart.
func inputsOf(design *frontend.Design) (inputs []input) {
	top := design.Top.Template
	byPlace := func(a, b lower.Port) int { return design.Port(a.Name).Start - design.Port(b.Name).Start }
	for _, port := range slices.SortedStableFunc(slices.Values(top.Ports), byPlace) {
		net := slices.IndexFunc(top.Nets, func(net lower.Net) bool { return net.Name == port.Name })
		if port.Output || net < 0 {
			continue
		}
		layout, _ := design.Type(top, &top.Nets[net])
		whole := input{
			selector:    port.Name,
			name:        port.Name,
			Type:        layout,
			declaration: lineOf(design.Port(port.Name)),
		}
		inputs = append(inputs, whole.leaves()...)
	}
	return inputs
}

func lineOf(at source.Span) string { return at.File.Line(at.File.LineOf(at.Start)).Text() }

// leaves returns the innermost members of a struct, or else the input itself.
func (in input) leaves() (leaves []input) {
	if in.Fields == nil {
		return []input{in}
	}
	for _, field := range in.Fields {
		member := input{selector: in.selector + "." + field.Name, name: field.Name, Type: field.Type}
		leaves = append(leaves, member.leaves()...)
	}
	return leaves
}

func (in input) isMember() bool { return in.selector != in.name }

// isReset reports whether an input is a reset that can be tied off.
func (in input) isReset() bool {
	return in.Width == 1 && !in.isMember() && resetName.MatchString(in.name) && !clockName.MatchString(in.name)
}

// isControl reports whether an input is named as a clock, a reset or a control signal, or is said to count.
func (in input) isControl() bool {
	_, comment, _ := strings.Cut(strings.ToLower(in.declaration), "//")
	counts := strings.Contains(comment, "round") || strings.Contains(comment, "index")
	if counts && !strings.Contains(comment, "random") {
		return true
	}
	return clockName.MatchString(in.name) || resetName.MatchString(in.name) || controlName.MatchString(in.name)
}
