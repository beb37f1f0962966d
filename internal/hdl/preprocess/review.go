package preprocess

import (
	"fmt"
	"maps"
	"slices"

	"masklint/internal/source"
)

// Review gathers the references of the text that a design holds, and says what follows from them.
// The zero value is ready for use.
type Review struct {
	references []placedReference
	seen       map[*Reference]bool
}

type placedReference struct {
	*Reference
	span source.Span
}

// Add takes in reference i of a text.
func (v *Review) Add(text *Text, i int) {
	reference := &text.References[i]
	if v.seen[reference] {
		return
	}
	if v.seen == nil {
		v.seen = map[*Reference]bool{}
	}
	v.seen[reference] = true
	v.references = append(v.references, placedReference{Reference: reference, span: text.resolve(reference.at).Span()})
}

// Sources returns the files that the references depend on, sorted.
func (v *Review) Sources() []string {
	paths := map[string]bool{}
	for _, reference := range v.references {
		for _, path := range reference.Sources {
			paths[path] = true
		}
	}
	return slices.Sorted(maps.Keys(paths))
}

// Warnings returns one for each reference at which another tool may read something else.
func (v *Review) Warnings(c *Compilation) (warnings []*source.Error) {
	lenders := v.lenders(c)
	for _, reference := range v.references {
		if reference.doubt != "" {
			warnings = append(warnings, &source.Error{Span: reference.span, Message: reference.doubt})
		}
		for _, lender := range lenders {
			if m := lender.sets[reference.absent].macro; m != nil {
				message := fmt.Sprintf("%s is taken as undefined, as it is defined only later, at %s; "+
					"the design needs other macros of that file, so list it first", reference.absent, m.place())
				warnings = append(warnings, &source.Error{Span: reference.span, Message: message})
			}
		}
	}
	return warnings
}

// lenders returns the later files from which the design borrows. Its author meant them to come first.
func (v *Review) lenders(c *Compilation) (texts []*Text) {
	paths := map[string]bool{}
	for _, reference := range v.references {
		paths[reference.lender] = true
	}
	for _, text := range c.Texts {
		if paths[text.Listed.File.Path] {
			texts = append(texts, text)
		}
	}
	return texts
}
