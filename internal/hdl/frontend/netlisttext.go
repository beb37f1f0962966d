package frontend

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// netlistText is a Verilog netlist as Yosys is to read it.
type netlistText struct {
	text   string
	locate func(src string) []source.Span
	// declared holds where each module is named.
	declared map[string]source.Span
	// whyMissing returns the problems that may have swallowed a module.
	whyMissing func(module string) error
}

// openNetlist preprocesses a Verilog netlist like any source, so that Yosys's own rules for macros
// and pragmas have nothing to act on.
func (f *Frontend) openNetlist(
	d *Design, files source.FS, netlist *source.File, defines filelist.Definitions, request Request,
) (*netlistText, error) {
	outline := f.Outline(netlist)
	if err := checkSelfContained(outline); err != nil {
		return nil, err
	}
	d.Outlines[netlist.Path] = outline
	n := plainNetlist(outline)
	if slices.ContainsFunc(outline.Tokens, needsPreprocessor) {
		var err error
		n, err = f.expandNetlist(d, files, netlist, defines, request.Top)
		if err != nil {
			return nil, err
		}
	}
	// Only a plain name goes into the script.
	if !n.declared[request.Top].Known() || !svscan.IsIdentifier(request.Top) {
		missing := source.Errorf(request.At, "the netlist declares no module %s", request.Top)
		return nil, errors.Join(missing, n.whyMissing(request.Top))
	}
	return n, nil
}

func needsPreprocessor(t svscan.Token) bool {
	return t.Kind != svscan.Punct && t.Kind != svscan.Word && t.Kind != svscan.Number && t.Kind != svscan.String
}

const notSelfContained = "a netlist is one file; list one that reads others under [sources]"

func checkSelfContained(o *svscan.Outline) error {
	for i := range o.Tokens {
		if o.Text(i) == "`include" || strings.HasPrefix(o.Text(i), "$readmem") {
			return source.Errorf(o.Span(i, i), notSelfContained)
		}
	}
	return nil
}

// plainNetlist passes on a text without directives as it is, since netlists may be very large.
func plainNetlist(o *svscan.Outline) *netlistText {
	n := &netlistText{text: o.File.Text, declared: map[string]source.Span{}}
	n.whyMissing = func(string) error { return nil }
	n.locate = func(src string) []source.Span {
		return locateIn(src, func(string) (*source.File, error) { return o.File, nil })
	}
	for _, u := range o.Units {
		n.declared[u.Name] = u.NameSpan()
	}
	return n
}

func (f *Frontend) expandNetlist(
	d *Design, files source.FS, netlist *source.File, defines filelist.Definitions, top string,
) (*netlistText, error) {
	// It is Yosys's own reader that takes netlists, and its cell models test this macro.
	settings := preprocess.Settings{Defines: map[string]string{"YOSYS": "1"}, Undefined: defines.Undefined}
	maps.Copy(settings.Defines, defines.Defines)
	for _, name := range defines.Undefined {
		delete(settings.Defines, name)
	}
	compilation, err := f.preprocessor.Compile(files, []string{netlist.Path}, settings)
	if err != nil {
		return nil, err
	}
	x := indexOf(compilation)
	n := &netlistText{declared: map[string]source.Span{}, whyMissing: x.whyMissing}
	u, found, err := x.lookup(top)
	if !found || err != nil {
		return n, err
	}
	s := x.newStage(u, &plan{inline: true})
	if len(s.faults) > 0 {
		return nil, (&attempt{stage: s}).failure()
	}
	var review preprocess.Review
	for _, p := range s.order {
		p.outlines(d.Outlines)
		p.review(&review)
		if p.unit != nil {
			n.declared[p.unit.Name] = unit{Unit: p.unit, file: p.file}.nameSpan()
		}
	}
	d.conclude(&review, compilation)
	r := render(s.order, netlistModes)
	n.text = r.text.Text
	n.locate = r.locateAll
	return n, nil
}

// netlistModes keeps the one directive that Yosys's reader both knows and needs.
func netlistModes(m preprocess.Modes) (before, after string) { return m.OnlyNettype().Enclose() }
