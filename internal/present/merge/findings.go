package merge

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/report"
	"masklint/internal/present/waiver"
)

// The findings are made again from the origins of all parts, and judged again. A shard alone cannot know
// a finding's rule, which is that of its worst origin, nor which entry of a baseline it takes.

// site is the origins on one expression.
type site struct {
	// place has no message.
	place      report.Remark
	expression string
	byKind     map[string]*report.Origin
	// parts counts those with a finding here, and partsWith those with each kind of origin.
	parts     int
	partsWith map[string]int
	tested    bool
}

// unfinished is the finding for the tuples that a part left open.
type unfinished struct {
	report.Finding
	rank []int
}

func coverageOf(t *report.Target) verdict.Coverage {
	return verdict.Coverage{Total: t.Tuples["total"], Decided: t.Tuples["decided"]}
}

// gather returns the sites in the order of their places, and the first of the unfinished searches, if any.
func gather(parts []part) (sites []*site, left *unfinished) {
	byPlace := map[report.Remark]*site{}
	for _, p := range parts {
		for i, f := range p.Findings {
			grounds := p.Part.Detail.Findings[i]
			if grounds.Unwaivable {
				f.Message = strings.TrimSuffix(f.Message, coverageOf(p.Target).Shortfall())
				if rank := grounds.Origins[0].Rank; left == nil || slices.Compare(rank, left.rank) < 0 {
					left = &unfinished{Finding: f, rank: rank}
				}
				continue
			}
			place := f.Remark
			place.Message = ""
			if byPlace[place] == nil {
				byPlace[place] = &site{
					place:      place,
					expression: grounds.Expression,
					byKind:     map[string]*report.Origin{},
					partsWith:  map[string]int{},
					tested:     true,
				}
			}
			byPlace[place].take(grounds.Origins, f.Tested)
		}
	}
	return slices.SortedFunc(maps.Values(byPlace), func(a, b *site) int { return comparePlaces(a.place, b.place) }), left
}

func comparePlaces(a, b report.Remark) int {
	return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column,
		a.EndLine-b.EndLine, a.EndColumn-b.EndColumn)
}

func (s *site) take(origins []*report.Origin, tested bool) {
	s.tested = s.tested && tested
	s.parts++
	for _, o := range origins {
		s.partsWith[o.Kind]++
		switch known := s.byKind[o.Kind]; {
		case known == nil:
			s.byKind[o.Kind] = o
		case worstFirst(o, known) < 0:
			s.byKind[o.Kind] = standingFor(o, known)
		default:
			s.byKind[o.Kind] = standingFor(known, o)
		}
	}
}

// standingFor returns an origin that has the tuples of another too, and so is accepted only if that is.
func standingFor(lead, other *report.Origin) *report.Origin {
	both := *lead
	both.Probes = slices.Concat(lead.Probes, other.Probes)
	both.Waivers = maps.Clone(lead.Waivers)
	maps.DeleteFunc(both.Waivers, func(rule, _ string) bool { return other.Waivers[rule] == "" })
	return &both
}

// worstFirst is the order that the origins of a finding have in one run.
func worstFirst(a, b *report.Origin) int {
	lacksWitness := func(o *report.Origin) int {
		if o.Lead != nil && o.Lead.Witness != nil {
			return 0
		}
		return 1
	}
	strengthOf := func(o *report.Origin) float64 {
		if o.Lead == nil || o.Rank != nil {
			return 0
		}
		return o.Lead.Witness.Strength()
	}
	return cmp.Or(cmp.Compare(b.Verdict, a.Verdict), cmp.Compare(a.Model, b.Model), lacksWitness(a)-lacksWitness(b),
		cmp.Compare(strengthOf(b), strengthOf(a)), slices.Compare(a.Rank, b.Rank), a.Wire-b.Wire, cmp.Compare(a.Kind, b.Kind))
}

// judge makes the findings of one target.
type judge struct {
	*report.Detail
	ledger *waiver.Ledger
	order  int
}

func (j judge) InstanceOf(o *report.Origin) string { return o.Instance }

func (j judge) CallOf(o *report.Origin) string { return o.Call }

func (j judge) ProbesOf(o *report.Origin) []finding.Probe { return o.Probes }

func (j judge) SecretsOf(origins ...*report.Origin) []string {
	return slices.DeleteFunc(append([]string{}, j.Secrets...), func(name string) bool {
		return !slices.ContainsFunc(origins, func(o *report.Origin) bool { return slices.Contains(o.Secrets, name) })
	})
}

func joinFindings(whole *report.Target, parts []part, suspicion string) {
	sites, left := gather(parts)
	detail := parts[0].Part.Detail
	j := judge{Detail: detail, ledger: waiver.NewLedger(whole.Name, detail.Baseline), order: whole.Order}
	tested := whole.Tested != nil && (left == nil || !slices.ContainsFunc(parts, hasUntestedFinding))
	whole.Findings = []report.Finding{}
	for _, s := range sites {
		s.tested = s.tested && tested
		whole.Findings = append(whole.Findings, j.finding(s, s.origins(whole.Order)))
	}
	if left != nil {
		left.Message += coverageOf(whole).Shortfall()
		left.Tested = tested
		if tested {
			left.Message += finding.TestedNote
		} else {
			left.Waiver = ""
		}
		whole.Findings = append(whole.Findings, left.Finding)
	}
	slices.SortStableFunc(whole.Findings, func(a, b report.Finding) int { return comparePlaces(a.Remark, b.Remark) })
	if suspicion != "" {
		whole.Findings = append(whole.Findings, suspect(suspicion))
	}
}

func hasUntestedFinding(p part) bool {
	return slices.ContainsFunc(p.Findings, func(f report.Finding) bool { return !f.Tested })
}

// origins drops those that a part gave only because it did not know of another's leak at the same wire:
// one that is open, and a pair from the test, which ranks after the tuples of the search. The leak stays.
func (s *site) origins(order int) (kept []*report.Origin) {
	isSampledPair := func(o *report.Origin) bool { return len(o.Rank) > 1 && o.Rank[1] > order }
	var sampled []*report.Origin
	alone := map[int]bool{}
	for _, o := range slices.SortedFunc(maps.Values(s.byKind), worstFirst) {
		if o.Verdict == verdict.Leak && o.Rank == nil {
			alone[o.Wire] = true
		}
		switch {
		case o.Verdict < verdict.Violated && !s.inEveryPart(o) && alone[o.Wire]:
		case o.Verdict == verdict.Leak && isSampledPair(o):
			sampled = append(sampled, o)
		default:
			kept = append(kept, o)
		}
	}
	searched := len(kept)
	for _, pair := range sampled {
		at := slices.IndexFunc(kept[:searched], func(o *report.Origin) bool {
			return o.Verdict == verdict.Leak && o.Rank != nil && o.Wire == pair.Wire && o.Acceptance == pair.Acceptance
		})
		if at < 0 {
			kept = append(kept, pair)
		} else {
			kept[at] = standingFor(kept[at], pair)
		}
	}
	slices.SortFunc(kept, worstFirst)
	return kept
}

// inEveryPart reports whether all parts with a finding here have an origin.
func (s *site) inEveryPart(o *report.Origin) bool { return s.partsWith[o.Kind] >= s.parts }

func ruleOf(o *report.Origin) string {
	return finding.RuleOf(&verdict.Origin{Verdict: o.Verdict, Model: o.Model, Obstacle: o.Obstacle}).Name
}

func (j judge) finding(s *site, origins []*report.Origin) report.Finding {
	f := report.Finding{Remark: s.place, Signals: []string{}, Secrets: j.SecretsOf(origins...), Tested: s.tested}
	f.Calls = finding.Calls(origins, j.CallOf)
	f.Probes = finding.Probes(origins, j.ProbesOf, j.order)
	instances := map[string]bool{}
	for i, o := range origins {
		if !instances[o.Instance] {
			instances[o.Instance] = true
			f.Instances = append(f.Instances, o.Instance)
		}
		if i < finding.NamedOrigins && o.Signal != "" && !slices.Contains(f.Signals, o.Signal) {
			f.Signals = append(f.Signals, o.Signal)
		}
	}
	rule := ruleOf(origins[0])
	posting := j.ledger.Post(rule, s.place.File, s.expression)
	f.Fingerprint = posting.Fingerprint()
	open := slices.DeleteFunc(slices.Clone(origins), func(o *report.Origin) bool { return o.Waivers[rule] != "" })
	reason := origins[len(origins)-1].Waivers[rule]
	if len(open) > 0 {
		open, reason = waiver.Unrecorded(posting, j, open), waiver.InBaseline
	}
	causing := origins
	if len(open) > 0 && (!j.AcceptTested || !f.Tested) {
		causing = open
	}
	f.Causes = causesOf(causing, origins, f.Tested)
	switch {
	case len(open) == 0:
		f.Waiver = reason
	case j.AcceptTested && f.Tested:
		f.Waiver = finding.AsTested
	default:
		origins = slices.Concat(open, origins)
	}
	lead(&f, origins)
	return f
}

// lead describes a finding by the first of some origins that can.
func lead(f *report.Finding, origins []*report.Origin) {
	f.Rule = ruleOf(origins[0])
	if at := slices.IndexFunc(origins, func(o *report.Origin) bool { return o.Lead != nil }); at >= 0 {
		f.Rule = ruleOf(origins[at])
		f.Message = origins[at].Lead.Message
		f.Related = origins[at].Lead.Related
		f.Witness = origins[at].Lead.Witness
		f.Strength = f.Witness.Strength()
	}
	if f.Tested {
		f.Message += finding.TestedNote
	}
}
