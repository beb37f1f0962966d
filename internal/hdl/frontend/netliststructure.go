package frontend

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/structural"
	"masklint/internal/source"
)

// readModules reads what is structural by itself, and has Yosys read the rest, if there is any.
func (v *verilogNetlist) readModules(ctx context.Context, top string) error {
	texts := make([]structural.Text, len(v.stretches))
	for i, s := range v.stretches {
		texts[i] = structural.Text{Outline: s.Outline, Unit: s.unit, ImplicitNets: s.modes.ImplicitWires()}
	}
	read, err := v.frontend.readStructure(texts, v.pinsOf)
	if err == nil {
		err = v.complete(ctx, read, top)
	}
	// A defparam may reach into an instance that was read here.
	if errors.Is(err, structural.ErrIndivisible) || err != nil && strings.Contains(err.Error(), "for defparam") {
		err = v.complete(ctx, structural.Whole(len(texts)), top)
	}
	if refusal, ok := errors.AsType[*structural.Error](err); ok {
		return source.Errorf(v.stretches[refusal.Text].at(refusal.Token), "%s", refusal.Message)
	}
	return err
}

// complete adds the rest to what has been read.
func (v *verilogNetlist) complete(ctx context.Context, read *structural.Netlist, top string) (err error) {
	text := &netlistText{stretches: v.stretches}
	var rest map[string]*rtlil.Module
	var warnings []*source.Error
	if !read.Complete() {
		v.writeRest(text, read, top)
		rest, warnings, err = v.frontend.convert(ctx, text, top)
		if err != nil {
			return err
		}
	}
	v.locate = text.locate
	v.modules, err = read.Modules(rest)
	if err == nil {
		v.design.Warnings = append(v.design.Warnings, warnings...)
	}
	return err
}

// rootModule has an instance of each module that Yosys must keep, since its parent's may have been read here.
const rootModule = "masklint$root"

func (v *verilogNetlist) writeRest(text *netlistText, read *structural.Netlist, top string) {
	var out netlistWriter
	root := "module " + rootModule + ";\n"
	for i, s := range v.stretches {
		tokens, divided := read.Rest(i)
		if !divided {
			tokens = s.allTokens()
		}
		// This is the one directive that Yosys's reader both knows and needs.
		before, after := s.modes.OnlyNettype().Enclose()
		out.WriteString(before)
		out.write(i, s, tokens, nil)
		out.WriteString(after)
		if divided || s.unit != nil && s.unit.Name == top {
			root += fmt.Sprintf("\\%s u%d ();\n", s.unit.Name, i)
		}
	}
	out.WriteString(v.stubs() + root + "endmodule\n")
	text.take(&out)
}
