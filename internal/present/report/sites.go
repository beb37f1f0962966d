package report

import (
	"slices"

	"masklint/internal/present/finding"
)

func (r *Report) causes(f *finding.Finding) (causes Causes) {
	for _, site := range f.Sites {
		causes.Sites = append(causes.Sites, r.site(site))
	}
	causes.InPlace = f.InPlace && f.Sites != nil
	return causes
}

func (r *Report) site(site *finding.Site) Site {
	return Site{
		Rule:      site.Rule,
		Remark:    r.remark(site.Span, site.Message),
		Instances: site.Instances,
		Related:   r.related(site.Related),
		Witness:   site.Witness,
	}
}

// places returns those that a report shows: the sites, and the expression only if it is the cause too.
func (c Causes) places(expression Site) []Site {
	if c.Sites != nil && !c.InPlace {
		return c.Sites
	}
	return append(slices.Clip(c.Sites), expression)
}

func (f Finding) places() []Site {
	return f.Causes.places(Site{Rule: f.Rule, Remark: f.Remark, Related: f.Related, Witness: f.Witness})
}

func (w Warning) places() []Site {
	return w.Causes.places(Site{Rule: w.Rule, Remark: w.Remark, Related: w.Related, Witness: w.Witness})
}

// leadOf puts all that is said of a finding at its first place of its own rule, for a format that gives it only one.
func leadOf(places []Site, rule string) Site {
	at := max(slices.IndexFunc(places, func(place Site) bool { return place.Rule == rule }), 0)
	first := places[at]
	if first.Witness != nil {
		first.Message += ". Evidence: " + first.Witness.Evidence()
	}
	for _, other := range slices.Concat(places[:at], places[at+1:]) {
		first.Related = append(slices.Clip(first.Related), other.Remark)
	}
	return first
}
