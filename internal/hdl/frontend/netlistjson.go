package frontend

import (
	"errors"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"masklint/engine/rtlil"
	"masklint/internal/source"
)

func isJSON(file *source.File) bool {
	return strings.HasSuffix(file.Path, ".json") || strings.HasPrefix(strings.TrimSpace(file.Text), "{")
}

// parseJSON follows ranges where their files are found; otherwise a finding stands at the netlist's name.
func parseJSON(files source.FS, netlists []*source.File) (*parsedNetlist, error) {
	open := func(name string) (file *source.File, err error) {
		for _, netlist := range netlists {
			file, err = files.Read(source.Resolve(filepath.Dir(netlist.Path), name))
			if err == nil {
				break
			}
		}
		return file, err
	}
	n := &parsedNetlist{
		modules:    map[string]*rtlil.Module{},
		locate:     func(src string) []source.Span { return locateIn(src, open) },
		whyMissing: func(string) error { return nil },
	}
	for _, netlist := range netlists {
		if err := n.addJSON(netlist); err != nil {
			return nil, err
		}
	}
	return n, nil
}

func (n *parsedNetlist) addJSON(file *source.File) error {
	if !isJSON(file) {
		return source.Errorf(file.Line(0), "the files of a netlist are all Yosys JSON or all Verilog")
	}
	modules, err := rtlil.Parse([]byte(file.Text))
	if err != nil {
		at := 0
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			at = int(syntax.ByteOffset)
		}
		return source.Errorf(file.Span(at, at), "%v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(modules)) {
		switch earlier := n.modules[name]; {
		case earlier == nil || hasOnlyPorts(earlier):
			n.modules[name] = modules[name]
		case !hasOnlyPorts(modules[name]) && !reflect.DeepEqual(earlier, modules[name]):
			at := strings.Index(file.Text, `"`+name+`"`)
			return source.Errorf(file.Span(at, at), "an earlier file of the netlist has another module %s", name)
		}
	}
	return nil
}
