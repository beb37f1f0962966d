package waiver

import (
	"slices"
	"sync"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/source"
	"masklint/rtlmap"
)

// Policy is all that the user has accepted in one target. It is not safe for concurrent use.
type Policy struct {
	Target   string
	Waivers  []Waiver
	Baseline Baseline
	// AcceptTested accepts the findings that stand for tested wires alone.
	AcceptTested bool
	// Dir is the configuration's folder.
	Dir string
	Map *rtlmap.Map

	entries map[ruleAt][]*entry
}

type ruleAt struct {
	rule string
	span source.Span
}

// AsTested is the reason for which AcceptTested accepts a finding.
const AsTested = "tested, and the target has accept_tested"

// Empty reports whether nothing is accepted that bears on the engine's search.
func (p *Policy) Empty() bool { return len(p.Waivers) == 0 && len(p.Baseline) == 0 }

// Accepts tells the engine where to go on searching. It errs towards yes, which costs only work:
// Apply judges every origin again, and more strictly.
func (p *Policy) Accepts(id netlist.ID, v verdict.Verdict) verdict.Acceptance {
	// A finding's rule is that of its worst gate, and stands for the others too.
	standsFor := func(name string) bool {
		rule, found := finding.RuleNamed(name)
		return found && rule.Verdict >= v && name != finding.BrokenCondition
	}
	above := sync.OnceValue(func() []rtlmap.Instantiation { return p.Map.Instantiations(id) })
	mayCover := func(w Waiver) bool {
		return standsFor(w.rule) && (w.coversWire(p.Map, id) || w.line != 0 && w.standsAbove(p.Map.Call(id), above()))
	}
	if slices.ContainsFunc(p.Waivers, mayCover) {
		return verdict.Waived
	}
	if len(p.Baseline) == 0 {
		return verdict.Open
	}
	path := p.Map.Path(p.Map.Instance(id))
	inInstance := func(e *entry) bool { return e.hasInstance(path) }
	if slices.ContainsFunc(p.entriesAt(p.Map.Span(id), standsFor), inInstance) {
		return verdict.Recorded
	}
	return verdict.Open
}

// Apply gives each finding its fingerprint, and its waiver if all its gates are accepted. One that is
// accepted only in part is described by a gate that is not.
func (p *Policy) Apply(t *finding.Target) {
	ledger := NewLedger(t.Name, p.Baseline)
	for _, f := range t.Findings {
		if f.Unwaivable {
			continue
		}
		posting := ledger.Post(f.Rule, p.fileOf(f.Span), f.Span.Text())
		f.Fingerprint = posting.Fingerprint()
		open, reason := p.unwaived(t, f)
		if len(open) > 0 {
			open, reason = Unrecorded(posting, t, open), InBaseline
		}
		switch {
		case len(open) == 0:
			f.Waiver = reason
		case p.AcceptTested && f.Tested:
			f.Waiver = AsTested
		case len(open) < len(f.Origins):
			t.Narrow(f, open)
		}
	}
	p.applyToNotices(t)
	isOpen := func(f *finding.Finding) bool { return f.Waiver == "" }
	if t.Unfinished != nil && !slices.ContainsFunc(t.Findings, isOpen) {
		t.AddUnfinished()
	}
	for _, f := range t.Findings {
		if f.Unwaivable {
			f.Fingerprint = identify(t.Name, f.Rule, p.fileOf(f.Span), f.Span.Text()).fingerprint(0)
		}
		if f.Unwaivable && f.Tested && p.AcceptTested {
			f.Waiver = AsTested
		}
	}
}

func (p *Policy) applyToNotices(t *finding.Target) {
	for _, f := range t.Notices {
		switch open, reason := p.unwaived(t, f); {
		case f.Origins != nil && len(open) == 0:
			f.Waiver = reason
		case len(open) < len(f.Origins):
			t.Narrow(f, open)
		}
	}
}

func (p *Policy) fileOf(span source.Span) string { return source.Relative(p.Dir, span.File.Path) }

// waives reports whether a waiver accepts an origin whose finding has some rule.
func (p *Policy) waives(w Waiver, t *finding.Target, o *verdict.Origin, rule string) bool {
	if w.rule == rule && w.covers(p.Map, o.Wire, t.SpanOf(o)) {
		return w.secret == "" || subset(t.SecretsOf(o), []string{w.secret})
	}
	// A comment at a site goes by the rule that is shown there, whatever happens in other instances.
	if w.line == 0 || !finding.StandsFor(w.rule, o) {
		return false
	}
	cause := t.CauseOf(o)
	if call := p.Map.Call(o.Wire); call != nil && call.Span == cause.Span {
		return w.standsAtCall(call)
	}
	return cause.Span.Known() && !cause.Guessed && w.standsAt(cause.Span, cause.Statement)
}

// Reasons gives, for each rule that its finding may have, the reason of the last waiver that accepts an origin.
func (p *Policy) Reasons(t *finding.Target, o *verdict.Origin) map[string]string {
	reasons := map[string]string{}
	for _, w := range p.Waivers {
		for _, rule := range finding.Rules {
			if p.waives(w, t, o, rule) {
				reasons[rule] = w.reason
			}
		}
	}
	return reasons
}

// unwaived returns the origins of a finding that no waiver names, and the reason of the last that names one.
func (p *Policy) unwaived(t *finding.Target, f *finding.Finding) (open []*verdict.Origin, reason string) {
	for _, o := range f.Origins {
		covered := false
		for _, w := range p.Waivers {
			if !p.waives(w, t, o, f.Rule) {
				continue
			}
			covered, reason = true, w.reason
			if !slices.Contains(f.WaivedAt, w.At) {
				f.WaivedAt = append(f.WaivedAt, w.At)
			}
		}
		if !covered {
			open = append(open, o)
		}
	}
	return open, reason
}

// entriesAt returns the baseline's findings on an expression, under the rules that pass a test.
func (p *Policy) entriesAt(span source.Span, passes func(rule string) bool) (entries []*entry) {
	if p.entries == nil {
		p.entries = map[ruleAt][]*entry{}
	}
	for _, rule := range finding.Rules {
		if !passes(rule) {
			continue
		}
		found, known := p.entries[ruleAt{rule, span}]
		if !known {
			found = p.Baseline.entries(identify(p.Target, rule, p.fileOf(span), span.Text()), 0)
			p.entries[ruleAt{rule, span}] = found
		}
		entries = append(entries, found...)
	}
	return entries
}
