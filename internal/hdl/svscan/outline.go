package svscan

import (
	"sort"
	"strings"

	"masklint/internal/source"
)

// Outline is what a text declares and uses.
type Outline struct {
	File     *source.File
	Tokens   []Token
	Comments []Token
	Units    []*Unit
	// Outside is what the text between the units uses.
	Outside Uses
	// Macros maps each macro defined anywhere in the file to what its body uses.
	Macros map[string]*Uses
}

// Uses lists what a stretch of text refers to. It errs on the side of too much.
type Uses struct {
	Packages []string
	Modules  []string
	Macros   []string
	Includes []int // the token of each quoted file name
}

// Scan outlines a file.
func Scan(file *source.File) *Outline {
	tokens, comments := Tokenize(file.Text)
	o := FromTokens(file, tokens)
	o.Comments = comments
	return o
}

// FromTokens outlines a text whose tokens are known.
func FromTokens(file *source.File, tokens []Token) *Outline {
	o := &Outline{File: file, Tokens: tokens, Macros: map[string]*Uses{}}
	for i := 0; i < len(tokens); i++ {
		unit := o.unitFrom(i)
		if unit == nil {
			o.note(&o.Outside, i, i)
			continue
		}
		o.Units = append(o.Units, unit)
		i = unit.Last
	}
	for i, token := range tokens {
		if token.Kind() == Define {
			o.noteMacro(o.Text(i))
		}
	}
	return o
}

// Text returns token i, or "" outside the file.
func (o *Outline) Text(i int) string {
	if i < 0 || i >= len(o.Tokens) {
		return ""
	}
	return o.File.Text[o.Tokens[i].Start():o.Tokens[i].End()]
}

// Gap returns the white space and comments between token i and the one before it.
func (o *Outline) Gap(i int) string { return o.File.Text[o.Tokens[i-1].End():o.Tokens[i].Start()] }

// ShortGap returns what stands for Gap in a text without comments: nothing, a space or a line break.
func (o *Outline) ShortGap(i int) string {
	gap := o.Gap(i)
	switch {
	case gap == "" || gap == " ":
		return gap
	case strings.ContainsAny(gap, "\r\n"):
		return "\n"
	}
	return " "
}

// Name returns token i without the backslash of an escaped identifier.
func (o *Outline) Name(i int) string { return strings.TrimPrefix(o.Text(i), `\`) }

// Is reports whether token i exists and is of that kind.
func (o *Outline) Is(i int, kind Kind) bool {
	return i >= 0 && i < len(o.Tokens) && o.Tokens[i].Kind() == kind
}

// ScopeTokens is the number of tokens in the operator ::.
const ScopeTokens = 2

// IsScope reports whether the operator :: starts at token i.
func (o *Outline) IsScope(i int) bool {
	return o.Text(i) == ":" && o.Text(i+1) == ":"
}

// Span covers the tokens from first to last.
func (o *Outline) Span(first, last int) source.Span {
	return o.File.Span(o.Tokens[first].Start(), o.Tokens[last].End())
}

// TokenAt returns the first token that ends after offset.
func (o *Outline) TokenAt(offset int) int {
	return sort.Search(len(o.Tokens), func(i int) bool { return o.Tokens[i].End() > offset })
}

// UnitAt returns the unit that holds token i, or nil.
func (o *Outline) UnitAt(i int) *Unit {
	at := sort.Search(len(o.Units), func(u int) bool { return o.Units[u].Last >= i })
	if at == len(o.Units) || o.Units[at].First > i {
		return nil
	}
	return o.Units[at]
}

// Closing returns the bracket that closes the one at token i, or the last token.
func (o *Outline) Closing(i int) int {
	for depth := 0; i < len(o.Tokens); i++ {
		depth += Nesting(o.Text(i))
		if depth <= 0 {
			return i
		}
	}
	return len(o.Tokens) - 1
}

// Nesting is 1 for an opening bracket, -1 for a closing one, and else 0.
func Nesting(token string) int {
	switch token {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

// find returns the next token with some text, or last.
func (o *Outline) find(from, last int, text string) int {
	for from < last && o.Text(from) != text {
		from++
	}
	return min(from, last)
}

func (o *Outline) note(uses *Uses, first, last int) {
	// A netlist names the same few cells a million times.
	noted := map[string]bool{}
	for i := first; i <= last; i++ {
		switch {
		case o.Is(i, Punct):
		case o.Is(i, Word) && o.IsScope(i+1):
			uses.Packages = append(uses.Packages, o.Name(i))
		case o.Is(i, Word) && o.mayInstantiate(i):
			if !noted[o.Name(i)] {
				noted[o.Name(i)] = true
				uses.Modules = append(uses.Modules, o.Name(i))
			}
		case o.Text(i) == "`include" && o.Is(i+1, String):
			uses.Includes = append(uses.Includes, i+1)
		case o.Is(i, Directive):
			uses.Macros = append(uses.Macros, o.Text(i)[1:])
		}
	}
}

// mayInstantiate reports whether a word stands as a module does in an instance, or an interface in a port.
func (o *Outline) mayInstantiate(i int) bool {
	next := o.Text(i + 1)
	withModport := next == "." && o.Is(i+3, Word) // as in: bus.source port
	return next == "#" || o.Is(i+1, Word) || o.Is(i+1, Directive) || withModport
}

func (o *Outline) noteMacro(definition string) {
	// A definition inside a definition is no definition yet, and would hide the tokens after it.
	definition = strings.ReplaceAll(definition, "`define", "")
	body := &Outline{File: &source.File{Text: definition}}
	body.Tokens, _ = Tokenize(definition)
	name := body.Text(0)
	if o.Macros[name] == nil {
		o.Macros[name] = &Uses{}
	}
	body.note(o.Macros[name], 1, len(body.Tokens)-1)
	o.Macros[name].Includes = nil // they index the body's tokens, not the file's
}
