package finding

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/internal/source"
)

// Places returns a finding as it is shown at each of its sites, and last at its own expression.
func (f *Finding) Places() []*Finding {
	var places []*Finding
	for _, site := range f.Sites {
		at := *f
		at.Span, at.Message, at.Related = site.Span, site.Message, site.Related
		at.Rule, at.Severity = site.Rule, site.Severity
		at.Origin, at.Inputs, at.Instances = site.Origin, site.Inputs, site.Instances
		at.Witness, at.Sites, at.Whole = site.Witness, nil, f
		at.Guessed = site.Guessed
		places = append(places, &at)
	}
	return append(places, f)
}

// Places returns those of some findings. Where several of one rule share a site, as the expressions of
// a function do at its call, the strongest stands for all.
func Places(findings []*Finding) (places []*Finding) {
	type key struct {
		span         source.Span
		rule, waiver string
	}
	indices := map[key]int{}
	for _, f := range findings {
		for _, at := range f.Places() {
			site := key{span: at.Span, rule: at.Rule, waiver: at.Waiver}
			switch index, known := indices[site]; {
			case at.Whole == nil:
				places = append(places, at)
			case !known:
				indices[site] = len(places)
				places = append(places, at)
			case at.Witness.Strength() > places[index].Witness.Strength():
				places[index] = at
			}
		}
	}
	return places
}

// Leading returns the places that a report shows: the sites, and the expression only if it is the cause too.
func (f *Finding) Leading() []*Finding {
	places := f.Places()
	if len(f.Sites) > 0 && !f.InPlace {
		return places[:len(f.Sites)]
	}
	return places
}

// SiteNotes leads from a finding's expression to those of its sites that its related places do not name.
func (f *Finding) SiteNotes() (notes []Related) {
	for _, site := range f.Sites {
		if !slices.ContainsFunc(f.Related, func(related Related) bool { return related.Span == site.Span }) {
			notes = append(notes, Related{site.Span, "also caused here"})
		}
	}
	return notes
}

// PlaceOf returns the site that a gate describes, or else the finding itself, which may be nil.
func (f *Finding) PlaceOf(gate netlist.ID) *Finding {
	if f == nil {
		return nil
	}
	for _, at := range f.Places() {
		if at.Origin.Wire == gate {
			return at
		}
	}
	return f
}
