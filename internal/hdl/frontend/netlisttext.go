package frontend

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"masklint/internal/hdl/liberty"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// verilogNetlist finds the part of a netlist that the top module needs, and reads that.
type verilogNetlist struct {
	Netlist
	parsedNetlist
	frontend *Frontend
	design   *Design
	library  *liberty.Library
	// stretches are the needed modules, and what stands between the modules of their files.
	stretches []stretch
}

// stretch is some tokens of a netlist. They are a whole module if unit is set.
type stretch struct {
	*svscan.Outline
	first, last int
	unit        *svscan.Unit
	origin      func(token int) preprocess.Origin
	modes       preprocess.Modes
}

func writtenStretch(o *svscan.Outline, first, last int, u *svscan.Unit) stretch {
	origin := func(token int) preprocess.Origin { return preprocess.Origin{Outline: o, Token: token} }
	return stretch{Outline: o, first: first, last: last, unit: u, origin: origin}
}

// stretch returns a piece as it was written if it can, so that the expanded copy of a large file need not be kept.
func (p *piece) stretch() stretch {
	s := stretch{Outline: p.file.Outline, first: p.first, last: p.last, unit: p.unit, origin: p.file.Origin}
	if p.unit != nil {
		if written := p.file.AsWritten(p.unit); written != nil {
			s = writtenStretch(written.Outline, written.First, written.Last, written)
		}
	}
	s.modes = p.file.ModesAt(p.first)
	return s
}

func (s stretch) at(token int) source.Span { return s.origin(token).Span() }

func (v *verilogNetlist) parse(ctx context.Context, files source.FS, request Request) (*parsedNetlist, error) {
	if err := v.gather(files, request.Top); err != nil {
		return nil, err
	}
	v.declared = map[string]source.Span{}
	for _, s := range v.stretches {
		if err := s.checkNoMemoryFile(); err != nil {
			return nil, err
		}
		if s.unit != nil {
			v.declared[s.unit.Name] = s.at(s.unit.NameAt)
		}
	}
	if !v.declared[request.Top].Known() {
		missing := source.Errorf(request.At, "the netlist declares no module %s", request.Top)
		return nil, errors.Join(missing, v.whyMissing(request.Top))
	}
	for i, s := range v.stretches {
		plain, err := s.withPlainPorts()
		if err != nil {
			return nil, err
		}
		v.stretches[i] = plain
	}
	return &v.parsedNetlist, v.readModules(ctx, request.Top)
}

// gather preprocesses a netlist like any source, so that Yosys's own rules for macros and pragmas have
// nothing to act on. Files without directives are spared that, since netlists may be very large.
func (v *verilogNetlist) gather(files source.FS, top string) error {
	var outlines []*svscan.Outline
	plain := true
	for _, file := range v.Files {
		o := v.frontend.Outline(file)
		if err := checkNoInclude(o); err != nil {
			return err
		}
		v.design.Outlines[file.Path] = o
		outlines = append(outlines, o)
		plain = plain && !slices.ContainsFunc(o.Tokens, needsPreprocessor)
	}
	if plain {
		return v.gatherPlain(outlines, top)
	}
	return v.gatherExpanded(files, top)
}

func needsPreprocessor(t svscan.Token) bool {
	return t.Kind() != svscan.Punct && t.Kind() != svscan.Word && t.Kind() != svscan.Number && t.Kind() != svscan.String
}

const notSelfContained = "a netlist reads no other file; list all its files under netlist, or under [sources]"

func checkNoInclude(o *svscan.Outline) error {
	for i := range o.Tokens {
		if o.Is(i, svscan.Directive) && o.Text(i) == "`include" {
			return source.Errorf(o.Span(i, i), notSelfContained)
		}
	}
	return nil
}

func (s stretch) checkNoMemoryFile() error {
	for i := s.first; i <= s.last; i++ {
		if s.Is(i, svscan.Word) && strings.HasPrefix(s.Name(i), "$readmem") {
			return source.Errorf(s.at(i), notSelfContained)
		}
	}
	return nil
}

func (v *verilogNetlist) gatherPlain(outlines []*svscan.Outline, top string) error {
	v.whyMissing = func(string) error { return nil }
	units := map[string][]*svscan.Unit{}
	for _, o := range outlines {
		for _, u := range o.Units {
			units[u.Name] = append(units[u.Name], u)
		}
	}
	needed := map[*svscan.Unit]bool{}
	for todo := []string{top}; len(todo) > 0; todo = todo[1:] {
		rivals := distinctUnits(units[todo[0]])
		delete(units, todo[0])
		if len(rivals) > 1 {
			return source.Errorf(rivals[1].NameSpan(), "%s is also declared at %s", todo[0], rivals[0].NameSpan())
		}
		for _, u := range rivals {
			needed[u] = true
			todo = append(todo, named(u.Header, u.Body)...)
		}
	}
	for _, o := range outlines {
		v.addPlainFile(o, needed)
	}
	return nil
}

// addPlainFile keeps what stands between the modules, so that an error there is seen.
func (v *verilogNetlist) addPlainFile(o *svscan.Outline, needed map[*svscan.Unit]bool) {
	add := func(first, last int, u *svscan.Unit) {
		if first <= last {
			v.stretches = append(v.stretches, writtenStretch(o, first, last, u))
		}
	}
	next := 0
	for _, u := range o.Units {
		add(next, u.First-1, nil)
		if needed[u] {
			add(u.First, u.Last, u)
		}
		next = u.Last + 1
	}
	add(next, len(o.Tokens)-1, nil)
}

func (v *verilogNetlist) gatherExpanded(files source.FS, top string) error {
	var paths []string
	for _, file := range v.Files {
		paths = append(paths, file.Path)
	}
	compilation, err := preprocess.New(v.frontend.Outline).Compile(files, paths, v.settings())
	if err != nil {
		return err
	}
	x := indexOf(compilation)
	x.dropRepeatedUnits()
	v.whyMissing = (&index{hiding: x.hiding}).whyMissing
	u, found, err := x.lookup(top)
	if !found || err != nil {
		return err
	}
	s := x.newStage(u, &plan{inline: true})
	if len(s.faults) > 0 {
		return (&attempt{stage: s}).failure()
	}
	var review preprocess.Review
	for _, p := range s.order {
		p.outlines(v.design.Outlines)
		p.review(&review)
		v.stretches = append(v.stretches, p.stretch())
	}
	v.design.conclude(&review, compilation)
	return nil
}

func (v *verilogNetlist) settings() preprocess.Settings {
	// It is Yosys's own reader that takes netlists, and its cell models test this macro.
	settings := preprocess.Settings{Defines: map[string]string{"YOSYS": "1"}, Undefined: v.Undefined}
	maps.Copy(settings.Defines, v.Defines)
	for _, name := range v.Undefined {
		delete(settings.Defines, name)
	}
	return settings
}
