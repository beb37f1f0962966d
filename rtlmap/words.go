package rtlmap

import (
	"iter"

	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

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
			word := lastWord(net.Name)
			wires := words[word]
			for _, bit := range net.Bits {
				if id, live := m.flat.Wire(instance, bit); live {
					wires = append(wires, id)
				}
			}
			words[word] = wires
		}
	}
	for word, wires := range words {
		words[word] = m.flat.Netlist.WithFirstHalves(wires)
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
	unit := outline.UnitAt(token)
	if unit == nil || !outline.Span(token, token).Contains(offset) {
		return source.Span{}, nil
	}
	wires, isSignal := m.wiresByWord(unit.Name)[outline.Text(token)]
	if !isSignal {
		return source.Span{}, nil
	}
	return outline.Span(token, token), wires
}

// Definitions yields each name within a span at which a live signal is declared or assigned whole. The
// span, and so the names, may be in a later version of the file than the one that was read.
func (m *Map) Definitions(within source.Span) iter.Seq2[source.Span, []netlist.ID] {
	return func(yield func(source.Span, []netlist.ID) bool) {
		outline := m.design.Outlines[within.File.Path]
		if outline == nil {
			return
		}
		asRead := within.MoveTo(outline.File)
		for _, unit := range outline.Units {
			wires := m.wiresByWord(unit.Name)
			for _, token := range definingTokens(unit, wires, asRead) {
				word := outline.Text(token)
				name := outline.Span(token, token).MoveTo(within.File)
				if name.Text() != word {
					continue // it has been edited since
				}
				if !yield(name, wires[word]) {
					return
				}
			}
		}
	}
}

// definingTokens returns the tokens within a span that declare a live signal, or assign all of it.
// A signal's first mention counts as its declaration.
func definingTokens(unit *svscan.Unit, wires map[string][]netlist.ID, within source.Span) (tokens []int) {
	outline := unit.Outline
	declared := map[string]bool{}
	for token := unit.NameAt + 1; token < unit.Last && outline.Tokens[token].Start() <= within.End; token++ {
		word := outline.Text(token)
		namesSignal := outline.Is(token, svscan.Word) && len(wires[word]) > 0 && outline.Text(token-1) != "."
		if !namesSignal || declared[word] && !isAssignedWhole(outline, token) {
			continue
		}
		declared[word] = true
		if outline.Tokens[token].End() >= within.Start {
			tokens = append(tokens, token)
		}
	}
	return tokens
}

func isAssignedWhole(outline *svscan.Outline, token int) bool {
	return outline.Text(token+1) != "[" && isAssigned(outline, token)
}
