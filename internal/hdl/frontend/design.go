package frontend

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/hdl/svtype"
	"masklint/internal/source"
)

// Design is an elaborated hierarchy.
type Design struct {
	Top     *lower.Body
	Modules map[*lower.Template]*Module
	// Outlines holds, by path and as they were written, the files whose tokens the design holds.
	Outlines map[string]*svscan.Outline
	// Influences are the other files that made this text what it is: by setting a macro that it uses or
	// tests, by deciding a conditional round such a setting, by being included, or by filling a memory.
	Influences []string
	// Warnings say where the listing or the text could be read in another way.
	Warnings []*source.Error
	// Overrides holds the values that filelists gave to parameters of the top module.
	Overrides map[string]string

	// parameters are those of all its modules that can be set.
	parameters []member
	// supplies holds the bits of the top module's ports that feed supply pins.
	supplies supplyPorts
}

func newDesign() *Design {
	return &Design{Modules: map[*lower.Template]*Module{}, Outlines: map[string]*svscan.Outline{}}
}

// conclude fills in what follows from the macros that the design met. Each warning is kept once, at
// the first of its places, whatever the order in which modules were read.
func (d *Design) conclude(review *preprocess.Review, compilation *preprocess.Compilation) {
	influences := slices.Concat(d.Influences, review.Sources())
	slices.Sort(influences)
	d.Influences = slices.DeleteFunc(slices.Compact(influences), func(path string) bool { return d.Outlines[path] != nil })
	all := slices.Concat(d.Warnings, review.Warnings(compilation))
	slices.SortFunc(all, func(a, b *source.Error) int {
		return cmp.Or(
			strings.Compare(a.Span.File.Path, b.Span.File.Path),
			a.Span.Start-b.Span.Start,
			strings.Compare(a.Message, b.Message),
		)
	})
	d.Warnings = nil
	said := map[string]bool{}
	for _, warning := range all {
		if !said[warning.Message] {
			said[warning.Message] = true
			d.Warnings = append(d.Warnings, warning)
		}
	}
}

// WithWarnings adds the design's warnings to an error that they may explain, as an implicit net explains
// a missing driver. They would otherwise be shown only beside a verdict.
func (d *Design) WithWarnings(err error) error {
	errs := []error{err}
	for _, warning := range d.Warnings {
		errs = append(errs, source.Errorf(warning.Span, "note: %s", warning.Message))
	}
	return errors.Join(errs...)
}

// Module ties a template to today's text.
type Module struct {
	Name string
	// At is the module's name in its declaration, or else the place that names its netlist.
	At source.Span
	// Locate returns the places that a cell's Src names, but none that starts or ends in a macro.
	Locate func(src string) []source.Span
	// LocateAll returns those too. A macro's text stands where the macro is used.
	LocateAll func(src string) []source.Span

	types map[string]*svtype.Type
	flat  bool
	// pieces holds, for each port that was joined from bit-blasted ones, those ports.
	pieces map[string][]PortPiece
}

// Type returns a signal's type. declared is false where only its width is known.
func (d *Design) Type(t *lower.Template, net *lower.Net) (_ *svtype.Type, declared bool) {
	m := d.Modules[t]
	if known := m.types[net.Name]; known != nil && known.Width == len(net.Bits) {
		return known, true
	}
	return svtype.Vector(len(net.Bits), net.Offset, net.Upto), m.flat
}

// Port returns where a port of the top module is declared.
func (d *Design) Port(name string) source.Span {
	if pieces := d.PortPieces(name); pieces != nil {
		name = pieces[0].Name
	}
	at := d.Modules[d.Top.Template].At
	o := d.Outlines[at.File.Path]
	if o == nil {
		return at
	}
	// A header may only list the names, which the body then declares.
	first := o.TokenAt(at.Start)
	declaring := false
	written := o.UnitAt(first)
	for i := first; written != nil && i <= written.Last; i++ {
		switch word := o.Text(i); {
		case word == "input" || word == "output":
			declaring = true
		case declaring && strings.TrimPrefix(word, `\`) == name:
			return o.Span(i, i)
		}
	}
	return at
}

// Place gives an error of package lower its position.
func (d *Design) Place(err error) error {
	fault, ok := errors.AsType[*lower.Error](err)
	if !ok {
		return err
	}
	return d.Modules[fault.Template].place(err)
}

func (m *Module) place(err error) error {
	if fault, ok := errors.AsType[*lower.Error](err); ok && fault.Cell >= 0 {
		if spans := m.LocateAll(fault.Template.Cells[fault.Cell].Src); len(spans) > 0 {
			return source.Errorf(spans[0], "%v", err)
		}
	}
	return source.Errorf(m.At, "%v", err)
}
