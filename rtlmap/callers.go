package rtlmap

import (
	"slices"

	"masklint/internal/hdl/svscan"
)

// callers is all in a module's text that may lead to a function. The text is as it was written, so it
// also has the branches that were not elaborated.
type callers struct {
	calls []call
	// macros are the uses of macros, each of which may hold a call.
	macros []call
	// includesCall is set if the module includes a file that may hold a call.
	includesCall bool
	// complete is set if nothing but calls can lead to the function.
	complete bool
}

type callersKey struct {
	unit     *svscan.Unit
	function string
}

func (m *Map) callersOf(unit *svscan.Unit, function string) *callers {
	key := callersKey{unit: unit, function: function}
	if known, ok := m.callers.Load(key); ok {
		return known.(*callers)
	}
	all, outline := m.functions(), unit.Outline
	found := &callers{calls: all.callsIn(unit, function)}
	names, mentions := all.mayLeadTo(function), 0
	shared, includes := m.sharedTextMayCall(names), false
	for token := unit.NameAt + 1; token < unit.Last; token++ {
		switch {
		case outline.Text(token) == "`include":
			includes = true
		case !mayCall(names, outline, token) || all.around(outline.Span(token, token)) != "":
		case isMacro(outline, token):
			found.macros = append(found.macros, macroAt(outline, token))
		default:
			mentions++
		}
	}
	found.includesCall = includes && shared
	found.complete = mentions == len(found.calls) && found.macros == nil && !includes && !shared &&
		!m.inlinedMayCall(unit, names)
	m.callers.Store(key, found)
	return found
}

// allOnLineOf reports whether every way to the function starts on the line of one call.
func (all *callers) allOnLineOf(one call) bool {
	lineOf := func(c call) int { return c.outline.File.LineOf(c.span().Start) }
	return all.complete && !slices.ContainsFunc(all.calls, func(c call) bool { return lineOf(c) != lineOf(one) })
}

// mayLeadTo is leadingTo, but errs towards too many: any mention of a name counts, and so does text that is not seen.
func (all functions) mayLeadTo(name string) map[string]bool {
	names := map[string]bool{name: true}
	for known := 0; known < len(names); {
		known = len(names)
		for _, declared := range all {
			for _, f := range declared {
				if !names[f.name] && stretchMayCall(names, f.outline, f.first, f.last) {
					names[f.name] = true
				}
			}
		}
	}
	return names
}

func stretchMayCall(names map[string]bool, outline *svscan.Outline, first, last int) bool {
	for token := first; token < last; token++ {
		if mayCall(names, outline, token) || outline.Text(token) == "`include" {
			return true
		}
	}
	return false
}

// sharedTextMayCall looks outside all modules and functions: at an included text, a let, an interface's logic,
// or a macro that may declare a function.
func (m *Map) sharedTextMayCall(names map[string]bool) bool {
	for _, outline := range m.design.Outlines {
		for token := range outline.Tokens {
			if !mayCall(names, outline, token) {
				continue
			}
			unit := outline.UnitAt(token)
			if (unit == nil || unit.Keyword != "module") && m.functions().around(outline.Span(token, token)) == "" {
				return true
			}
		}
	}
	return false
}

// inlinedMayCall looks at the modules below a unit that elaboration did not keep, such as one with an interface
// port. Their gates count as the unit's own.
func (m *Map) inlinedMayCall(unit *svscan.Unit, names map[string]bool) bool {
	inlined := map[string][]*svscan.Unit{}
	for _, outline := range m.design.Outlines {
		for _, other := range outline.Units {
			inlined[other.Name] = append(inlined[other.Name], other)
		}
	}
	for _, kept := range m.design.Modules {
		delete(inlined, kept.Name)
	}
	for todo := slices.Clone(unit.Body.Modules); len(todo) > 0; todo = todo[1:] {
		for _, below := range inlined[todo[0]] {
			if stretchMayCall(names, below.Outline, below.First, below.Last) {
				return true
			}
			todo = append(todo, below.Body.Modules...)
		}
		delete(inlined, todo[0])
	}
	return false
}

// mayCall reports whether a token is a macro, or one of some names other than in an import or a label.
func mayCall(names map[string]bool, outline *svscan.Outline, token int) bool {
	if !names[outline.Name(token)] && !names[outline.Text(token)] {
		return isMacro(outline, token)
	}
	const toKeyword = svscan.ScopeTokens + 2
	isLabel := slices.Contains([]string{"endfunction", "endtask"}, outline.Text(token-2)) && outline.Text(token-1) == ":"
	return !isLabel && outline.Text(token-toKeyword) != "import"
}

// settings are the directives that stand between modules, and put no text there.
var settings = []string{"`timescale", "`default_nettype", "`resetall", "`celldefine", "`endcelldefine"}

func isMacro(outline *svscan.Outline, token int) bool {
	text := outline.Text(token)
	return outline.Is(token, svscan.Directive) && !slices.Contains(notMacros, text) && !slices.Contains(settings, text)
}

func macroAt(outline *svscan.Outline, token int) call {
	use := call{outline: outline, first: token, last: token}
	if outline.Text(token+1) == "(" {
		use.last = outline.Closing(token + 1)
	}
	return use
}

var processKeywords = []string{"assign", "always", "always_comb", "always_ff", "always_latch", "initial", "wire"}

// process returns the keyword that starts the block or the continuous assignment of a call.
func (c call) process() int {
	start := c.first
	for start > 0 && !slices.Contains(processKeywords, c.outline.Text(start)) {
		start--
	}
	return start
}
