package svscan

import (
	"slices"
	"sort"
	"strings"

	"masklint/internal/source"
)

// Outline is what a file declares and uses.
type Outline struct {
	File     *source.File
	Tokens   []Token
	Comments []Token
	Units    []*Unit
	// Outside is what the text between the units uses.
	Outside Uses
	// LooseWords are the names that this text may declare, unless it holds a class or a bind, as only testbenches do.
	LooseWords map[string]bool
	// Macros maps each macro defined or undefined anywhere in the file to what its body uses.
	Macros map[string]*Uses
	// Undefined lists the macros that the file undefines.
	Undefined []string
}

// AllMacros stands in Outline.Macros for a file that undefines them all.
const AllMacros = "undefineall"

// Unit is a module, interface, package or primitive. Its fields index Outline.Tokens.
type Unit struct {
	Outline *Outline
	Keyword string
	Name    string
	// First and Last are the unit's first and last token; HeaderEnd is the semicolon after the ports.
	First, NameAt, HeaderEnd, Last int
	Header, Body                   Uses
	// Separable is set where a parent needs only the header, and values alone parameterise the unit.
	Separable bool
}

// Uses lists what a stretch of text refers to. It errs on the side of too much.
type Uses struct {
	Packages   []string
	Modules    []string
	Macros     []string
	Conditions []string
	Includes   []int // the token of each quoted file name
}

// Scan outlines a file.
func Scan(file *source.File) *Outline {
	o := &Outline{File: file, Macros: map[string]*Uses{}, LooseWords: map[string]bool{}}
	o.Tokens, o.Comments = Tokenize(file.Text)
	for i := 0; i < len(o.Tokens); i++ {
		if unit := o.unitAt(o.afterAttributes(i)); unit != nil {
			unit.First = i
			o.Units = append(o.Units, unit)
			i = unit.Last
			continue
		}
		if o.note(&o.Outside, i, i); o.Declares(i) || o.Text(i) == "class" || o.Text(i) == "bind" {
			o.LooseWords[o.Text(i)] = true
		}
	}
	if o.LooseWords["class"] || o.LooseWords["bind"] {
		clear(o.LooseWords)
	}
	return o
}

// afterAttributes passes over those that start at a token. They belong to the unit that follows.
func (o *Outline) afterAttributes(i int) int {
	const longest = 256
	for end := i; o.Text(i) == "(" && o.Text(i+1) == "*" && end < min(i+longest, len(o.Tokens)); end++ {
		if end > i+1 && o.Text(end) == "*" && o.Text(end+1) == ")" {
			i = end + 2
		}
	}
	return i
}

// Text returns token i, or "" outside the file.
func (o *Outline) Text(i int) string {
	if i < 0 || i >= len(o.Tokens) {
		return ""
	}
	return o.File.Text[o.Tokens[i].Start:o.Tokens[i].End]
}

// Is reports whether token i exists and is of that kind.
func (o *Outline) Is(i int, kind Kind) bool {
	return i >= 0 && i < len(o.Tokens) && o.Tokens[i].Kind == kind
}

// Declares reports whether a token may be a name in its declaration, by what stands round it.
func (o *Outline) Declares(i int) bool {
	return o.Is(i, Word) && o.Text(i-1) != "." && len(o.Text(i+1)) == 1 && strings.Contains("=;,([}", o.Text(i+1))
}

// Span covers the tokens from first to last.
func (o *Outline) Span(first, last int) source.Span {
	return o.File.Span(int(o.Tokens[first].Start), int(o.Tokens[last].End))
}

// TokenAt returns the first token that ends after offset.
func (o *Outline) TokenAt(offset int) int {
	return sort.Search(len(o.Tokens), func(i int) bool { return int(o.Tokens[i].End) > offset })
}

// UnitAt returns the unit that holds token i, or nil.
func (o *Outline) UnitAt(i int) *Unit {
	for _, unit := range o.Units {
		if unit.First <= i && i <= unit.Last {
			return unit
		}
	}
	return nil
}

// Closing returns the bracket that closes the one at token i, or the last token.
func (o *Outline) Closing(i int) int {
	for depth := 0; i < len(o.Tokens); i++ {
		switch o.Text(i) {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
		if depth <= 0 {
			return i
		}
	}
	return len(o.Tokens) - 1
}

// Guard returns the macro that keeps the whole file from being read twice, or "".
func (o *Outline) Guard() string {
	definition := strings.Fields(o.Text(2))
	if o.Text(0) != "`ifndef" || len(definition) < 2 || definition[0] != "`define" || definition[1] != o.Text(1) {
		return ""
	}
	for i, depth := 1, 1; i < len(o.Tokens); i++ {
		switch word := o.Text(i); {
		case word == "`ifdef" || word == "`ifndef":
			depth++
		case word == "`endif" && depth > 1:
			depth--
		case word == "`endif" && i == len(o.Tokens)-1:
			return o.Text(1)
		case depth == 1 && (word == "`endif" || word == "`else" || word == "`elsif"):
			return ""
		}
	}
	return ""
}

// Conditional reports whether token i stands under a condition, other than the guard.
func (o *Outline) Conditional(i int) bool {
	depth := 0
	if o.Guard() != "" {
		depth--
	}
	for j := range i {
		switch o.Text(j) {
		case "`ifdef", "`ifndef":
			depth++
		case "`endif":
			depth--
		}
	}
	return depth != 0
}

// NameSpan is where the unit is named.
func (u *Unit) NameSpan() source.Span { return u.Outline.Span(u.NameAt, u.NameAt) }

func (o *Outline) unitAt(first int) *Unit {
	keyword := strings.TrimPrefix(o.Text(first), "macro")
	if !slices.Contains([]string{"module", "interface", "package", "primitive"}, keyword) ||
		o.Text(first-1) == "extern" || o.Text(first-1) == "virtual" || o.Text(first+1) == "class" {
		return nil
	}
	name := first + 1
	if lifetime := o.Text(name); lifetime == "automatic" || lifetime == "static" {
		name++
	}
	if !o.Is(name, Word) {
		return nil
	}
	u := &Unit{Outline: o, Keyword: keyword, Name: strings.TrimPrefix(o.Text(name), `\`), First: first, NameAt: name}
	u.Last = o.find(name, len(o.Tokens)-1, "end"+keyword)
	if o.Text(u.Last+1) == ":" && o.Is(u.Last+2, Word) {
		u.Last += 2
	}
	u.HeaderEnd = name
	for o.Text(u.HeaderEnd+1) == "import" && u.HeaderEnd < u.Last {
		u.HeaderEnd = o.find(u.HeaderEnd+1, u.Last, ";")
	}
	u.HeaderEnd = o.find(u.HeaderEnd+1, u.Last, ";")
	o.note(&u.Header, name+1, u.HeaderEnd)
	o.note(&u.Body, u.HeaderEnd+1, u.Last)
	u.Separable = keyword == "module" && o.separable(u)
	return u
}

func (o *Outline) find(from, last int, text string) int {
	for from < last && o.Text(from) != text {
		from++
	}
	return min(from, last)
}

func (o *Outline) separable(u *Unit) bool {
	var ports, parameters bool
	for i := u.NameAt + 1; i < u.HeaderEnd; i++ {
		switch o.Text(i) {
		case "input", "output":
			ports = true
		case "#":
			parameters = true
		case "type", "interface", "inout", "ref", "real", "module":
			return false
		}
	}
	for i := u.HeaderEnd; i < u.Last; i++ {
		// Without a parameter list, the body's parameters are the ones a parent sets.
		if word := o.Text(i); word == "module" || word == "parameter" && !parameters {
			return false
		}
	}
	return ports
}

func (o *Outline) note(uses *Uses, first, last int) {
	for i := first; i <= last; i++ {
		text, after := o.Text(i), o.Text(i+1)
		switch o.Tokens[i].Kind {
		case Word:
			if after == ":" && o.Text(i+2) == ":" {
				uses.Packages = append(uses.Packages, text)
			} else if after == "#" || o.Is(i+1, Word) || o.Is(i+1, Directive) || after == "." && o.Is(i+3, Word) {
				uses.Modules = append(uses.Modules, strings.TrimPrefix(text, `\`))
			}
		case Directive:
			switch text {
			case "`include":
				if o.Is(i+1, String) {
					uses.Includes = append(uses.Includes, i+1)
				}
			case "`undef":
				o.noteMacro(after)
				o.Undefined = append(o.Undefined, after)
			case "`undefineall":
				o.noteMacro(AllMacros)
			case "`ifdef", "`ifndef", "`elsif":
				uses.Conditions = append(uses.Conditions, after)
			default:
				uses.Macros = append(uses.Macros, text[1:])
			}
		case Define:
			o.noteMacro(strings.TrimPrefix(text, "`define"))
		}
	}
}

func (o *Outline) noteMacro(definition string) {
	// A definition inside a definition is no definition yet, and would recurse here.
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
