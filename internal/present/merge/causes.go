package merge

import (
	"slices"

	"masklint/internal/present/finding"
	"masklint/internal/present/report"
)

// causesOf gathers the sites of some of a finding's origins, as finding.Target.Narrow does in one run.
func causesOf(open, all []*report.Origin, tested bool) (causes report.Causes) {
	indices := map[report.Remark]int{}
	for _, o := range open {
		if o.Site == (report.Remark{}) {
			causes.InPlace = true
			continue
		}
		if _, known := indices[o.Site]; !known {
			indices[o.Site] = len(causes.Sites)
			causes.Sites = append(causes.Sites, describeSite(o, slices.Concat(open, all), tested))
		}
		if at := &causes.Sites[indices[o.Site]]; !slices.Contains(at.Instances, o.Instance) {
			at.Instances = append(at.Instances, o.Instance)
		}
	}
	causes.InPlace = causes.InPlace && causes.Sites != nil
	return causes
}

// describeSite takes the words of the first origin at a place that has some.
func describeSite(worst *report.Origin, origins []*report.Origin, tested bool) report.Site {
	place := worst.Site
	described := report.Site{Rule: ruleOf(worst), Remark: place}
	described.Message = "the wiring here brings shares together"
	canLead := func(o *report.Origin) bool { return o.Site == place && o.Lead != nil && o.Lead.Site != nil }
	if at := slices.IndexFunc(origins, canLead); at >= 0 {
		described = *origins[at].Lead.Site
		described.Instances = nil
	}
	if tested {
		described.Message += finding.TestedNote
	}
	return described
}
