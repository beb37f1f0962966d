package preprocess

import (
	"sort"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Text is a listed file after preprocessing, with what it includes. It never changes.
type Text struct {
	// Outline is that of the expanded text. Its spans lie in no file: see Origin.
	*svscan.Outline
	// Listed is the outline of the file as it was written.
	Listed *svscan.Outline
	// Declarations are the items outside all units.
	Declarations []*svscan.Declaration
	Problems     []Problem
	References   []Reference

	files   []*svscan.Outline
	origins origins
	changes []modeChange
	inputs  inputs
	// sets holds the macros that the file leaves otherwise than it found them.
	sets map[string]binding
	// defaults holds those that it would have defined, had they not been defined already.
	defaults map[string]binding
}

// Origin is the place of an expanded token in the user's files. A token of a macro's text stands
// where the outermost macro is used, and a token of an argument stands where it was written.
type Origin struct {
	Outline   *svscan.Outline
	Token     int
	FromMacro bool
}

// Span covers the token.
func (o Origin) Span() source.Span { return o.Outline.Span(o.Token, o.Token) }

// Origin returns the place of token i.
func (t *Text) Origin(i int) Origin { return t.resolve(t.origins.of(i)) }

// AsWritten returns the unit of the user's file that has the very tokens of an expanded one, or nil.
func (t *Text) AsWritten(u *svscan.Unit) *svscan.Unit {
	at := t.Origin(u.First)
	written := at.Outline.UnitAt(at.Token)
	if at.FromMacro || t.origins.runOf(u.First) != t.origins.runOf(u.Last) || written == nil {
		return nil
	}
	if written.First != at.Token || written.Last != t.Origin(u.Last).Token {
		return nil
	}
	return written
}

func (t *Text) resolve(at origin) Origin {
	return Origin{Outline: t.files[at.file], Token: int(at.token), FromMacro: at.fromMacro}
}

// Harm says what a problem may have spoilt. Each kind includes the loss of definitions.
type Harm uint8

// The kinds of harm.
const (
	// Local is harm to the unit in which the problem stands, or else to those of its file.
	Local Harm = iota
	// Widespread is harm to all of a file, in which units may have been lost.
	Widespread
	// Encrypted is harm to the unit in which the problem stands. Other units may be hidden there.
	Encrypted
)

// Problem is something that could not be read.
type Problem struct {
	*source.Error
	// Before is the expanded token that follows it.
	Before int
	Harm   Harm
}

// Reference is a place at which the text depends on a macro or a header.
type Reference struct {
	// Before is the expanded token that follows it.
	Before int
	// Sources are the files that made the macro what it is there, or else the header.
	Sources []string

	at origin
	// doubt says why another tool may read something else here.
	doubt string
	// absent is the macro that a conditional found undefined.
	absent string
	// lender is the later file that supplied the macro.
	lender string
}

// ModesAt returns the directives that govern token i.
func (t *Text) ModesAt(i int) Modes {
	after := sort.Search(len(t.changes), func(c int) bool { return t.changes[c].before > i })
	if after == 0 {
		return t.inputs.modes
	}
	return t.changes[after-1].modes
}

func (t *Text) loss() string {
	if len(t.Problems) == 0 {
		return ""
	}
	return t.Problems[0].Error.Error()
}
