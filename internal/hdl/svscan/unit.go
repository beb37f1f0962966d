package svscan

import (
	"slices"
	"strings"
	"sync"

	"masklint/internal/source"
)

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
	// Offers returns the names that a package gives to those who import it.
	Offers func() *Names
}

// NameSpan is where the unit is named.
func (u *Unit) NameSpan() source.Span { return u.Outline.Span(u.NameAt, u.NameAt) }

var unitKeywords = []string{"module", "interface", "package", "primitive"}

// unitFrom returns the unit that starts at a token, or nil.
func (o *Outline) unitFrom(first int) *Unit {
	start := o.afterAttributes(first)
	keyword := o.unitKeyword(start)
	name := o.afterLifetime(start + 1)
	if keyword == "" || !o.Is(name, Word) {
		return nil
	}
	u := &Unit{Outline: o, Keyword: keyword, Name: o.Name(name), First: first, NameAt: name}
	u.Last = o.afterLabel(o.unitEnd(name, keyword))
	u.HeaderEnd = name
	for o.Text(u.HeaderEnd+1) == "import" && u.HeaderEnd < u.Last {
		u.HeaderEnd = o.find(u.HeaderEnd+1, u.Last, ";")
	}
	u.HeaderEnd = o.find(u.HeaderEnd+1, u.Last, ";")
	o.note(&u.Header, name+1, u.HeaderEnd)
	o.note(&u.Body, u.HeaderEnd+1, u.Last)
	u.Separable = keyword == "module" && o.separable(u)
	u.Offers = sync.OnceValue(u.offers)
	return u
}

func (o *Outline) unitKeyword(i int) string {
	keyword := strings.TrimPrefix(o.Text(i), "macro")
	if !slices.Contains(unitKeywords, keyword) {
		return ""
	}
	if o.Text(i-1) == "extern" || o.Text(i-1) == "virtual" || o.Text(i+1) == "class" {
		return ""
	}
	return keyword
}

// unitEnd returns the keyword that ends a unit. Modules may nest. Where they do not pair up, as when
// each branch of a conditional has a header, the first end counts.
func (o *Outline) unitEnd(name int, keyword string) int {
	// The search is bounded, so that a file of unpaired headers takes linear time.
	const maxInner = 64
	last := len(o.Tokens) - 1
	first := o.find(name, last, "end"+keyword)
	open := 1
	inner := 0
	for i := name + 1; keyword == "module" && i <= last && inner <= maxInner; i++ {
		switch o.Text(i) {
		case "module":
			open++
			inner++
		case "endmodule":
			open--
		}
		if open == 0 {
			return i
		}
	}
	return first
}

// afterAttributes passes over those that start at a token. They belong to what follows.
func (o *Outline) afterAttributes(i int) int {
	const longest = 256 // in tokens, so that attributes that never end take linear time
	for end := i; o.Text(i) == "(" && o.Text(i+1) == "*" && end < min(i+longest, len(o.Tokens)); end++ {
		if end > i+1 && o.Text(end) == "*" && o.Text(end+1) == ")" {
			i = end + 2
		}
	}
	return i
}

func (o *Outline) afterLifetime(i int) int {
	if o.Text(i) == "automatic" || o.Text(i) == "static" {
		return i + 1
	}
	return i
}

// afterLabel returns the last token of an ending such as "endmodule : name".
func (o *Outline) afterLabel(end int) int {
	if o.Text(end+1) == ":" && o.Is(end+2, Word) {
		return end + 2
	}
	return end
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

func (u *Unit) offers() *Names {
	o := u.Outline
	names := &Names{}
	exports := false
	for _, d := range o.declarations(u.HeaderEnd+1, u.Last) {
		exports = exports || o.Text(d.First) == "export"
		names.merge(&d.Names)
	}
	// A package can pass on only what it names.
	for i := u.HeaderEnd; exports && i < u.Last; i++ {
		if o.Is(i, Word) {
			names.add(o.Name(i))
		}
	}
	return names
}
