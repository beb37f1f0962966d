package preprocess

import (
	"fmt"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// macro is a definition. It never changes.
type macro struct {
	// formals is nil for a macro that takes no brackets.
	formals []formal
	body    []token
	// spelling is the same for two definitions just if they expand alike.
	spelling string
	// at is for messages only: an expanded token stands where the macro is used.
	at source.Span
}

type formal struct {
	name       string
	hasDefault bool
	fallback   []token
}

func newMacro(formals []formal, body []token) *macro {
	if len(body) > 0 && body[0].gap != continued {
		body[0].gap = adjacent
		body[0].blanks = 0
	}
	var spelling strings.Builder
	for _, f := range formals {
		fmt.Fprintf(&spelling, "(%s %t ", f.name, f.hasDefault)
		spell(&spelling, f.fallback)
	}
	fmt.Fprintf(&spelling, ")%t", formals != nil)
	spell(&spelling, body)
	return &macro{formals: formals, body: body, spelling: spelling.String()}
}

func spell(to *strings.Builder, tokens []token) {
	for _, t := range tokens {
		to.Write([]byte{0, byte(t.gap), t.blanks})
		to.WriteString(t.text)
	}
}

func (m *macro) equal(other *macro) bool {
	return m == other || m != nil && other != nil && m.spelling == other.spelling
}

// openDefinition splits a `define that the scanner took as one token, and has it read next.
func (r *run) openDefinition(whole token) {
	tokens := lexDefinition(whole.text)
	for i := range tokens {
		tokens[i].at = whole.at
		tokens[i].borrowed = whole.borrowed
		tokens[i].depth = whole.depth
	}
	r.push(tokens, newline)
}

func (r *run) define(directive token) {
	var name string
	ok := r.peek().gap != newline
	if ok {
		name, ok = r.readName()
	}
	rest := r.restOfLine()
	if !ok || handler("`"+name) != nil || name == fileMacro || name == lineMacro {
		r.fail(directive, Local, "`define needs the name of a macro, which is not that of a directive")
		return
	}
	formals, body, ok := splitFormals(rest)
	if !ok {
		r.fail(directive, Local, "the formal arguments of macro %s are malformed", name)
		return
	}
	if !pragmasPairUp(body) {
		r.fail(directive, Widespread, "a translate_off region must start and end within macro %s, or outside it", name)
		return
	}
	m := newMacro(formals, body)
	m.at = r.span(directive)
	r.set(directive, name, m)
}

// splitFormals parts what follows a macro's name. Only a bracket that touches the name opens a list.
func splitFormals(tokens []token) (formals []formal, body []token, ok bool) {
	if len(tokens) == 0 || tokens[0].text != "(" || tokens[0].gap >= space {
		return nil, tokens, true
	}
	var list argumentList
	for i := 1; i < len(tokens); i++ {
		list.add(tokens[i])
		if list.closed {
			formals, ok = parseFormals(list.arguments)
			return formals, tokens[i+1:], ok
		}
	}
	return nil, nil, false
}

func parseFormals(list [][]token) (formals []formal, ok bool) {
	if len(list) == 1 && len(list[0]) == 0 {
		return []formal{}, true
	}
	for _, tokens := range list {
		if len(tokens) == 0 || tokens[0].kind != svscan.Word || len(tokens) > 1 && tokens[1].text != "=" {
			return nil, false
		}
		f := formal{name: tokens[0].text, hasDefault: len(tokens) > 1}
		if f.hasDefault {
			f.fallback = tokens[2:]
		}
		formals = append(formals, f)
	}
	return formals, true
}

// pragmasPairUp reports whether a macro's text leaves no region open, and closes none that it did not
// open. Tools differ on whether such a comment acts at the definition or at the use.
func pragmasPairUp(body []token) bool {
	open := false
	for _, t := range body {
		if t.kind == svscan.PragmaOn && !open {
			return false
		}
		open = t.kind == svscan.PragmaOff || open && t.kind != svscan.PragmaOn
	}
	return !open
}

// formalIndex returns the formal argument that a token of the body names, or -1.
func (m *macro) formalIndex(t token) int {
	name := t.text
	if expandsToText(t) {
		name = name[1:]
	} else if t.kind != svscan.Word {
		return -1
	}
	return slices.IndexFunc(m.formals, func(f formal) bool { return f.name == name })
}

// isList reports whether the macro's text has a comma outside brackets.
func (m *macro) isList() bool {
	depth := 0
	for _, t := range m.body {
		depth += svscan.Nesting(t.text)
		if depth == 0 && t.text == "," {
			return true
		}
	}
	return false
}

// argumentList splits the tokens that follow an opening bracket.
type argumentList struct {
	arguments [][]token
	current   []token
	depth     int
	closed    bool
}

func (l *argumentList) add(t token) {
	if l.depth == 0 && (t.text == "," || t.text == ")") {
		l.arguments = append(l.arguments, l.current)
		l.current = nil
		l.closed = t.text == ")"
		return
	}
	l.depth = max(l.depth+svscan.Nesting(t.text), 0)
	l.current = append(l.current, t)
}
