package frontend

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"masklint/engine/lower"
	"masklint/engine/rtlil"
	"masklint/internal/hdl/filelist"
	"masklint/internal/source"
)

// libraryMark is the attribute that tells the cells of a library from the netlist's own modules.
const libraryMark = "masklint_library"

// Netlist is what a target reads in place of the sources.
type Netlist struct {
	// File is in Yosys's JSON or in structural Verilog.
	File *source.File
	// At is where the user names the file.
	At source.Span
	// Libraries are the Liberty files that describe its cells.
	Libraries []*source.File
	filelist.Definitions
}

func (n Netlist) isJSON() bool {
	return strings.HasSuffix(n.File.Path, ".json") || strings.HasPrefix(strings.TrimSpace(n.File.Text), "{")
}

// ReadNetlist reads a target from a netlist.
func (f *Frontend) ReadNetlist(
	ctx context.Context, files source.FS, netlist Netlist, request Request,
) (_ *Design, err error) {
	d := newDesign()
	n := jsonNetlist(files, netlist.File)
	top := Module{At: netlist.At, flat: true}
	if !netlist.isJSON() {
		n, err = f.openNetlist(d, files, netlist.File, netlist.Definitions, request)
		if err != nil {
			return nil, err
		}
		top.At = n.declared[request.Top]
	}
	top.Locate = n.locate
	top.LocateAll = n.locate
	modules, err := f.parseNetlist(ctx, netlist, n, request.Top)
	if err != nil {
		return nil, err
	}
	templates, err := lowerFrom(modules, request.Top, false)
	if err != nil {
		return nil, errors.Join(top.place(err), n.explain(err))
	}
	for _, name := range slices.Sorted(maps.Keys(templates)) {
		m := top
		m.Name = name
		if n.declared[name].Known() {
			m.At = n.declared[name]
		}
		if err := checkUnparameterised(templates[name], modules[name]); err != nil {
			return nil, m.place(err)
		}
		d.Modules[templates[name]] = &m
		if modules[name].Attributes.Bool(libraryMark) && name != request.Top {
			templates[name].MakeLibraryCell()
		}
	}
	d.Top = link(templates)[request.Top]
	return d, nil
}

// jsonNetlist follows ranges where their files are found; otherwise a finding stands at the netlist's name.
func jsonNetlist(files source.FS, netlist *source.File) *netlistText {
	open := func(name string) (*source.File, error) {
		return files.Read(source.Resolve(filepath.Dir(netlist.Path), name))
	}
	return &netlistText{
		text:       netlist.Text,
		locate:     func(src string) []source.Span { return locateIn(src, open) },
		whyMissing: func(string) error { return nil },
	}
}

// explain adds to an error at a cell why its module may be missing.
func (n *netlistText) explain(err error) error {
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
		for _, child := range b.Template.Children {
			b.Children = append(b.Children, bodies[child.Type])
		}
	}
	return bodies
}

func (f *Frontend) parseNetlist(
	ctx context.Context, netlist Netlist, n *netlistText, top string,
) (map[string]*rtlil.Module, error) {
	text := n.text
	if netlist.Libraries != nil || !netlist.isJSON() {
		var err error
		text, err = f.convert(ctx, netlist, n, top)
		if err != nil {
			return nil, err
		}
	}
	modules, err := rtlil.Parse([]byte(text))
	if err != nil {
		at := 0
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			at = int(syntax.ByteOffset)
		}
		return nil, source.Errorf(netlist.File.Span(at, at), "%v", err)
	}
	return modules, nil
}
