package frontend

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/engine/rtlil"
	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/liberty"
	"masklint/internal/source"
)

// libraryMark is the attribute that tells the cells of a library from the netlist's own modules.
const libraryMark = "masklint_library"

// Netlist is what a target reads in place of the sources.
type Netlist struct {
	// Files are all in Yosys's JSON, or all in structural Verilog.
	Files []*source.File
	// At is where the user names the files.
	At source.Span
	// Libraries are the Liberty files that describe its cells.
	Libraries []*source.File
	filelist.Definitions
}

// parsedNetlist holds a netlist's modules, with the way back to its files.
type parsedNetlist struct {
	modules map[string]*rtlil.Module
	locate  func(src string) []source.Span
	// declared holds where each module of a Verilog netlist is named.
	declared map[string]source.Span
	// whyMissing returns the problems that may have swallowed a module.
	whyMissing func(module string) error
}

// ReadNetlist reads a target from a netlist.
func (f *Frontend) ReadNetlist(
	ctx context.Context, files source.FS, netlist Netlist, request Request,
) (*Design, error) {
	if err := refuseVHDL(netlist.Files); err != nil {
		return nil, err
	}
	library, err := liberty.Read(netlist.Libraries)
	if err != nil {
		return nil, err
	}
	d := newDesign()
	var n *parsedNetlist
	if slices.ContainsFunc(netlist.Files, isJSON) {
		n, err = parseJSON(files, netlist.Files)
	} else {
		v := &verilogNetlist{Netlist: netlist, frontend: f, design: d, library: library}
		n, err = v.parse(ctx, files, request)
	}
	if err != nil {
		return nil, err
	}
	place := func(name string) *Module {
		at := cmp.Or(n.declared[name], n.declared[request.Top], netlist.At)
		return &Module{Name: name, At: at, Locate: n.locate, LocateAll: n.locate, flat: true}
	}
	top := place(request.Top)
	if n.modules[request.Top] == nil {
		return nil, source.Errorf(top.At, "the netlist has no module %s", request.Top)
	}
	top.joinBits(n.modules[request.Top])
	d.supplies, err = resolveCells(n.modules, library, top)
	if err != nil {
		return nil, err
	}
	templates, err := lowerFrom(n.modules, request.Top, false)
	if err != nil {
		return nil, errors.Join(top.place(err), n.explain(err))
	}
	for _, name := range slices.Sorted(maps.Keys(templates)) {
		if err := checkUnparameterised(templates[name], n.modules[name]); err != nil {
			return nil, top.place(err)
		}
		d.Modules[templates[name]] = place(name)
		if n.modules[name].Attributes.Bool(libraryMark) && name != request.Top {
			templates[name].MakeLibraryCell()
		}
	}
	d.Modules[templates[request.Top]] = top
	d.Top = link(templates)[request.Top]
	return d, nil
}

// explain adds to an error at a cell why its module may be missing.
func (n *parsedNetlist) explain(err error) error {
	fault, ok := errors.AsType[*lower.Error](err)
	if !ok || fault.Cell < 0 {
		return nil
	}
	module := fault.Template.Cells[fault.Cell].Type
	if n.declared[module].Known() || strings.HasPrefix(module, "$") {
		return nil
	}
	return n.whyMissing(module)
}

func checkUnparameterised(t *lower.Template, m *rtlil.Module) error {
	for _, child := range t.Children {
		if len(m.Cells[child.Cell].Parameters) > 0 {
			message := "the parameters of " + child.Name + " were never applied; run Yosys's hierarchy pass first"
			return &lower.Error{Template: t, Cell: child.Cell, Message: message}
		}
	}
	return nil
}

func link(templates map[string]*lower.Template) map[string]*lower.Body {
	bodies := map[string]*lower.Body{}
	for name, t := range templates {
		bodies[name] = &lower.Body{Template: t}
	}
	for _, b := range bodies {
		b.Children = slices.Grow(b.Children, len(b.Template.Children))
		for _, child := range b.Template.Children {
			b.Children = append(b.Children, bodies[child.Type])
		}
	}
	return bodies
}
