package rtlmap

import (
	"slices"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// function is the declaration of a function or a task, from its keyword to the one that ends it.
type function struct {
	name        string
	outline     *svscan.Outline
	first, last int
}

// functions holds a design's declarations, by the path of their file.
type functions map[string][]function

func (m *Map) findFunctions() functions {
	all := functions{}
	for path, outline := range m.design.Outlines {
		first := -1
		for token := range outline.Tokens {
			switch outline.Text(token) {
			case "function", "task":
				first = token
			case "endfunction", "endtask":
				if first >= 0 {
					all[path] = append(all[path], function{declaredName(outline, first), outline, first, token})
				}
				first = -1
			}
		}
	}
	return all
}

// declaredName returns the word before the arguments of the function whose keyword is a token.
func declaredName(outline *svscan.Outline, token int) string {
	for ; token < len(outline.Tokens); token++ {
		switch outline.Text(token) {
		case "[":
			token = outline.Closing(token)
		case "(", ";":
			return outline.Text(token - 1)
		}
	}
	return ""
}

// around returns the name of the function that holds a span, or "".
func (all functions) around(span source.Span) string {
	for _, f := range all[span.File.Path] {
		if f.outline.Span(f.first, f.last).Contains(span.Start) {
			return f.name
		}
	}
	return ""
}

// leadingTo returns a function's name, and those of the functions that call it, directly or not.
func (all functions) leadingTo(name string) map[string]bool {
	names := map[string]bool{name: true}
	for known := 0; known < len(names); {
		known = len(names)
		for _, declared := range all {
			for _, f := range declared {
				if !names[f.name] && len(callsOf(names, f.outline, f.first, f.last)) > 0 {
					names[f.name] = true
				}
			}
		}
	}
	return names
}

// callsIn returns the calls in a module that lead to a function, but none inside another function.
func (all functions) callsIn(unit *svscan.Unit, name string) []call {
	calls := callsOf(all.leadingTo(name), unit.Outline, unit.NameAt+1, unit.Last)
	return slices.DeleteFunc(calls, func(c call) bool { return all.around(c.span()) != "" })
}

// call is the tokens from a function's name to the end of its arguments.
type call struct {
	outline     *svscan.Outline
	first, last int
}

func (c call) span() source.Span { return c.outline.Span(c.first, c.last) }

func callsOf(names map[string]bool, outline *svscan.Outline, first, last int) (calls []call) {
	for token := first; token < last; token++ {
		if outline.Text(token+1) == "(" && names[outline.Text(token)] && outline.Text(token-1) != "." {
			calls = append(calls, call{outline: outline, first: token, last: outline.Closing(token + 1)})
		}
	}
	return calls
}

// statementStart returns the first token after the semicolon before a call.
func (c call) statementStart() int {
	start := c.first
	for start > 0 && c.outline.Text(start-1) != ";" {
		start--
	}
	return start
}

// assigned returns the words that the statement of a call assigns before it.
func (c call) assigned() (words []int) {
	for token := c.statementStart(); token < c.first; token++ {
		if c.outline.Is(token, svscan.Word) && isAssigned(c.outline, afterSelectors(c.outline, token)-1) {
			words = append(words, token)
		}
	}
	return words
}

// assignmentStart returns the last of those words, or else the call's own start.
func (c call) assignmentStart() int {
	if words := c.assigned(); words != nil {
		return words[len(words)-1]
	}
	return c.first
}
