package preprocess

import (
	"fmt"
	"slices"
	"sort"
)

// A glob lists files in no useful order. So where a macro is used while it is undefined, which is an
// error in the listed order, a later file may lend it. The loan serves that use alone: it binds no name.

// loan is what later files offer for a name: nothing, a macro, or a conflict.
type loan struct {
	binding
	// lender is the listed file that defines it.
	lender   string
	conflict string
}

func (l loan) equal(other loan) bool {
	return l.binding.equal(other.binding) && l.lender == other.lender && l.conflict == other.conflict
}

// lenders holds the files as they read without loans.
type lenders struct {
	texts  []*Text
	offers map[string][]offer
}

type offer struct {
	binding
	file int
	// skipped marks a default that gave way to another definition.
	skipped bool
}

func newLenders(texts []*Text) *lenders { return &lenders{texts: texts, offers: map[string][]offer{}} }

// needed reports whether some file could borrow something.
func (l *lenders) needed() bool {
	for i, text := range l.texts {
		for name := range text.inputs.loans {
			if len(l.after(i, name)) > 0 {
				return true
			}
		}
	}
	return false
}

// after returns the definitions of a name in the files that follow one.
func (l *lenders) after(file int, name string) []offer {
	offers, known := l.offers[name]
	for i := 0; !known && i < len(l.texts); i++ {
		if b := l.texts[i].sets[name]; b.macro != nil {
			offers = append(offers, offer{binding: b, file: i})
		} else if b := l.texts[i].defaults[name]; b.macro != nil {
			offers = append(offers, offer{binding: b, file: i, skipped: true})
		}
	}
	l.offers[name] = offers
	return offers[sort.Search(len(offers), func(i int) bool { return offers[i].file > file }):]
}

// borrow returns what the files after the one that is being read offer for a name.
func (c *Compilation) borrow(name string) loan {
	if c.later == nil {
		return loan{}
	}
	offers := c.later.after(len(c.Texts), name)
	chosen := slices.IndexFunc(offers, func(o offer) bool { return !o.skipped })
	if chosen < 0 {
		return loan{}
	}
	first := offers[chosen]
	for _, other := range offers {
		if !other.macro.sameTokens(first.macro) {
			return loan{conflict: fmt.Sprintf("macro %s is not defined yet, and later files define it in two ways, "+
				"at %s and at %s; list the right one first", name, first.macro.place(), other.macro.place())}
		}
	}
	return loan{binding: first.binding, lender: c.later.texts[first.file].Listed.File.Path}
}

// sameTokens reports whether two macros differ at most in the width of their blanks.
func (m *macro) sameTokens(other *macro) bool {
	same := func(a, b token) bool { return a.text == b.text && min(a.gap, space) == min(b.gap, space) }
	sameFormal := func(a, b formal) bool {
		return a.name == b.name && a.hasDefault == b.hasDefault && slices.EqualFunc(a.fallback, b.fallback, same)
	}
	return (m.formals == nil) == (other.formals == nil) && slices.EqualFunc(m.formals, other.formals, sameFormal) &&
		slices.EqualFunc(m.body, other.body, same)
}

func (m *macro) place() string {
	if !m.at.Known() {
		return "an `undefineall"
	}
	return m.at.String()
}
