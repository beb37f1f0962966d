package rtlmap

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// assigned returns the signal that a gate's statement assigns, or "".
func (m *Map) assigned(id netlist.ID) string {
	instance, cell := m.flat.Origin(id)
	if cell < 0 {
		return ""
	}
	template := m.template(instance)
	for _, span := range m.design.Modules[template].Locate(template.Cells[cell].Src) {
		outline := m.design.Outlines[span.File.Path]
		if outline == nil {
			continue
		}
		for token := outline.TokenAt(span.Start) - 1; token >= 0 && outline.Text(token) != ";"; token-- {
			if outline.Is(token, svscan.Word) && isAssigned(outline, token) {
				return outline.Text(token)
			}
		}
	}
	return ""
}

// assigns reports whether a token is a given word, on the left of an assignment.
func assigns(outline *svscan.Outline, token int, word string) bool {
	return outline.Text(token) == word && isAssigned(outline, token)
}

// isAssigned reports whether = or <= follows a token and its selectors.
func isAssigned(outline *svscan.Outline, token int) bool {
	after := token + 1
	for outline.Text(after) == "[" {
		after = outline.Closing(after) + 1
	}
	first, second := outline.Text(after), outline.Text(after+1)
	return first == "=" && second != "=" || first == "<" && second == "="
}

// relevance is how closely a statement has to do with a signal. The later ones are closer.
type relevance int

const (
	noStatement relevance = iota
	unrelated
	mentionsSignal
	assignsSignal
)

// statement is the tokens of an outline from start up to end, which is its semicolon.
type statement struct {
	outline    *svscan.Outline
	start, end int
}

// macroUse finds an expression that holds a macro, which Locate leaves out. It prefers a statement
// that assigns the signal, then one that mentions it, then any. Baselines hold the text of its choice.
func macroUse(unit *svscan.Unit, word string, otherwise source.Span) source.Span {
	best, bestRelevance := otherwise, noStatement
	for start := unit.HeaderEnd + 1; start < unit.Last; {
		s := statementFrom(unit, start)
		start = s.end + 1
		use, found := s.firstMacro()
		if found && s.relevanceTo(word) > bestRelevance {
			best, bestRelevance = use, s.relevanceTo(word)
		}
	}
	return best
}

func statementFrom(unit *svscan.Unit, start int) statement {
	end := start
	for end < unit.Last && unit.Outline.Text(end) != ";" {
		end++
	}
	return statement{outline: unit.Outline, start: start, end: end}
}

func (s statement) relevanceTo(word string) relevance {
	found := unrelated
	for token := s.start; token < s.end; token++ {
		if assigns(s.outline, token, word) {
			return assignsSignal
		}
		if s.outline.Text(token) == word {
			found = mentionsSignal
		}
	}
	return found
}

// notMacros are the directives within a module that are no use of a macro.
var notMacros = []string{"`ifdef", "`ifndef", "`elsif", "`else", "`endif", "`include", "`undef"}

// firstMacro returns the first use of a macro, with its arguments.
func (s statement) firstMacro() (use source.Span, found bool) {
	for token := s.start; token < s.end; token++ {
		if !s.outline.Is(token, svscan.Directive) || slices.Contains(notMacros, s.outline.Text(token)) {
			continue
		}
		last := token
		if s.outline.Text(token+1) == "(" {
			last = s.outline.Closing(token + 1)
		}
		return s.outline.Span(token, last), true
	}
	return source.Span{}, false
}
