package frontend

import (
	"errors"
	"path/filepath"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"masklint/engine/lower"
	"masklint/engine/rtlil"
	"masklint/internal/config"
	"masklint/internal/source"
	"masklint/internal/svscan"
)

// ReadNetlist reads a target from a Yosys JSON netlist. Its source ranges are followed where the
// files are found; otherwise a finding stands at the netlist's name in the configuration.
func (f *Frontend) ReadNetlist(files source.FS, path string, target *config.Target) (*Design, error) {
	file, err := files.Read(path)
	if err != nil {
		return nil, source.Errorf(target.At("netlist"), "%v", err)
	}
	modules, err := rtlil.Parse([]byte(file.Text))
	if err != nil {
		at := 0
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			at = int(syntax.ByteOffset)
		}
		return nil, source.Errorf(file.Span(at, at), "not a Yosys JSON netlist: %v", err)
	}
	m := &Module{At: target.At("netlist"), flat: true, Locate: func(src string) []source.Span { return locateIn(files, filepath.Dir(path), src) }}
	templates, err := lowerFrom(modules, target.Top, false)
	if err != nil {
		return nil, m.place(err)
	}
	d := &Design{Modules: map[*lower.Template]*Module{}, Outlines: map[string]*svscan.Outline{}}
	bodies := map[string]*lower.Body{}
	for name, t := range templates {
		bodies[name], d.Modules[t] = &lower.Body{Template: t}, m
	}
	for _, b := range bodies {
		for _, child := range b.Template.Children {
			b.Children = append(b.Children, bodies[child.Type])
		}
	}
	d.Top = bodies[target.Top]
	return d, nil
}

func locateIn(files source.FS, dir, src string) (spans []source.Span) {
	for _, match := range sourceRange.FindAllStringSubmatch(src, -1) {
		file, err := files.Read(source.Resolve(dir, match[1]))
		if err != nil || match[4] == "" {
			continue
		}
		offset := func(line, column string) int {
			l, _ := strconv.Atoi(line)
			c, _ := strconv.Atoi(column)
			return file.Line(l-1).Start + c - 1
		}
		spans = append(spans, file.Span(offset(match[2], match[3]), offset(match[4], match[5])))
	}
	return spans
}
