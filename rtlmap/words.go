package rtlmap

import (
	"iter"
	"strings"

	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// ModuleName is the name under which an instance's module is declared.
func (m *Map) ModuleName(instance int) string { return m.design.Modules[m.template(instance)].Name }

// wiresByWord returns the live wires of a module's signals in all its instances, by the last word of each name.
func (m *Map) wiresByWord(module string) map[string][]netlist.ID {
	if known, ok := m.words.Load(module); ok {
		return known.(map[string][]netlist.ID)
	}
	words := map[string][]netlist.ID{}
	for instance := range m.flat.Instances {
		if m.ModuleName(instance) != module {
			continue
		}
		for _, net := range m.template(instance).Nets {
			word := net.Name[strings.LastIndex(net.Name, ".")+1:]
			wires := words[word]
			for _, bit := range net.Bits {
				if id, live := m.flat.Wire(instance, bit); live {
					wires = append(wires, id)
				}
			}
			words[word] = wires
		}
	}
	m.words.Store(module, words)
	return words
}

// SignalAt returns the signal named at an offset, with its live wires in all instances. The file
// may be a later version than the one that was read.
func (m *Map) SignalAt(file *source.File, offset int) (name source.Span, wires []netlist.ID) {
	outline := m.design.Outlines[file.Path]
	if outline == nil {
		return source.Span{}, nil
	}
	offset = file.Span(offset, offset).MoveTo(outline.File).Start
	token := outline.TokenAt(offset)
	if unit := outline.UnitAt(token); unit != nil && outline.Span(token, token).Contains(offset) {
		if wires, ok := m.wiresByWord(unit.Name)[outline.Text(token)]; ok {
			return outline.Span(token, token), wires
		}
	}
	return source.Span{}, nil
}

// Definitions yields each name within a span at which a live signal is declared or assigned whole. The
// span, and so the names, may be in a later version of the file than the one that was read.
func (m *Map) Definitions(within source.Span) iter.Seq2[source.Span, []netlist.ID] {
	return func(yield func(source.Span, []netlist.ID) bool) {
		o := m.design.Outlines[within.File.Path]
		if o == nil {
			return
		}
		then := within.MoveTo(o.File)
		for _, unit := range o.Units {
			words, declared := m.wiresByWord(unit.Name), map[string]bool{}
			for i := unit.NameAt + 1; i < unit.Last && int(o.Tokens[i].Start) <= then.End; i++ {
				word := o.Text(i)
				if !o.Is(i, svscan.Word) || len(words[word]) == 0 || o.Text(i-1) == "." || declared[word] && (o.Text(i+1) == "[" || !assigns(o, i, word)) {
					continue
				}
				if declared[word] = true; int(o.Tokens[i].End) >= then.Start {
					if name := o.Span(i, i).MoveTo(within.File); name.Text() == word && !yield(name, words[word]) {
						return
					}
				}
			}
		}
	}
}
