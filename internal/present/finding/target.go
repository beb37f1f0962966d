package finding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/project/bind"
	"masklint/internal/source"
	"masklint/rtlmap"
)

// Target is the answer for one target.
type Target struct {
	Name, Top string
	Question  masking.Question
	*verdict.Result
	*bind.Binding
	Map      *rtlmap.Map
	Findings []*Finding
	// Notices are the warnings. They leave the verdict and the exit status alone.
	Notices []*Finding
	// Implied is set if no configuration names the target.
	Implied bool

	byModule func() map[string]verdict.Verdict
}

// Reported returns the findings, and then the notices.
func (t *Target) Reported() []*Finding { return slices.Concat(t.Findings, t.Notices) }

// Collect makes one finding of the origins at each expression, under the worst of their rules.
func (t *Target) Collect() {
	t.byModule = sync.OnceValue(t.moduleVerdicts)
	origins, unfinished := t.Origins, t.Unfinished != nil && !t.Unfinished.Postponed
	if unfinished {
		origins = origins[:len(origins)-1]
	}
	if t.Broken != nil {
		origins = append(slices.Clip(origins), *t.Broken)
	}
	t.Findings = t.byExpression(origins)
	if unfinished {
		t.AddUnfinished()
	}
	t.markTested()
	for _, warning := range t.Warnings {
		t.Warn(HollowLabel, warning.Span, warning.Message)
	}
	t.warnOfUnusedProtocol()
	for _, rule := range WaivableNotices {
		isOther := func(o verdict.Origin) bool { return startupRule(&o) != rule }
		for _, f := range t.byExpression(slices.DeleteFunc(slices.Clone(t.Startup.Origins), isOther)) {
			f.Rule, f.Severity = rule, Warning
			t.Notices = append(t.Notices, f)
		}
	}
}

// Warn adds a notice.
func (t *Target) Warn(rule string, at source.Span, message string) {
	t.Notices = append(t.Notices, &Finding{Rule: rule, Severity: Warning, Span: at, Message: message})
}

// AddUnfinished adds the finding for the tuples that were not decided. Nothing can waive it, since
// nobody has seen what it stands for.
func (t *Target) AddUnfinished() {
	f := t.finding(t.Map.Span(t.Unfinished.Wire), []*verdict.Origin{&t.Unfinished.Origin})
	f.Unwaivable = true
	t.Findings = append(t.Findings, f)
	sortByPlace(t.Findings)
}

func sortByPlace(findings []*Finding) {
	slices.SortStableFunc(findings, func(a, b *Finding) int {
		return cmp.Or(cmp.Compare(a.Span.File.Path, b.Span.File.Path), a.Span.Start-b.Span.Start, a.Span.End-b.Span.End)
	})
}

func (t *Target) byExpression(origins []verdict.Origin) (findings []*Finding) {
	groups := map[source.Span][]*verdict.Origin{}
	for i := range origins {
		span := t.SpanOf(&origins[i])
		groups[span] = append(groups[span], &origins[i])
	}
	for span, group := range groups {
		slices.SortStableFunc(group, worstFirst)
		findings = append(findings, t.finding(span, group))
	}
	sortByPlace(findings)
	return findings
}

func worstFirst(a, b *verdict.Origin) int {
	if order := cmp.Or(cmp.Compare(b.Verdict, a.Verdict), cmp.Compare(a.Model, b.Model)); order != 0 {
		return order
	}
	switch {
	case a.Witness != nil && b.Witness == nil:
		return -1
	case a.Witness == nil && b.Witness != nil:
		return 1
	}
	return 0
}

// NamedOrigins is how many origins of one finding are searched for further signals.
const NamedOrigins = 8

func (t *Target) finding(span source.Span, origins []*verdict.Origin) *Finding {
	f := &Finding{Span: span, Signals: []string{}, Origins: origins}
	instances := map[int]bool{}
	for i, o := range origins {
		if instance := t.Map.Instance(o.Wire); !instances[instance] {
			instances[instance], f.Instances = true, append(f.Instances, t.Map.Path(instance))
		}
		if i >= NamedOrigins {
			continue
		}
		if net, _, _ := t.Map.Signal(o.Wire); net != "" && !slices.Contains(f.Signals, net) {
			f.Signals = append(f.Signals, net)
		}
	}
	f.Secrets = t.SecretsOf(origins...)
	t.Lead(f, origins[0])
	return f
}

// InstanceOf gives the path of the instance that an origin is in.
func (t *Target) InstanceOf(o *verdict.Origin) string { return t.Map.Path(t.Map.Instance(o.Wire)) }

// SecretsOf names the secrets that some origins may tell something about, in the order of their labels.
func (t *Target) SecretsOf(origins ...*verdict.Origin) []string {
	if len(t.Spec.Secrets) == 1 {
		return []string{t.Spec.Secrets[0].Name}
	}
	named := make([]bool, len(t.Spec.Secrets))
	var unasked []netlist.ID
	for _, o := range origins {
		for _, secret := range o.Secrets {
			named[secret] = true
		}
		if o.Secrets == nil {
			unasked = append(unasked, o.Wires()...)
		}
	}
	for _, s := range t.reached(unasked) {
		if s.Role == bind.Share {
			named[s.Secret] = true
		}
	}
	names := []string{}
	for i, secret := range t.Spec.Secrets {
		if named[i] {
			names = append(names, secret.Name)
		}
	}
	return names
}

// Lead describes a finding by one of its origins.
func (t *Target) Lead(f *Finding, lead *verdict.Origin) {
	f.Origin, f.Inputs, f.Witness = lead, t.reached(lead.Wires()), nil
	rule := RuleOf(lead)
	f.Rule, f.Severity = rule.Name, rule.Severity
	if lead.Obstacle != nil {
		t.describeObstacle(f, lead.Obstacle)
		return
	}
	f.Message = t.subject(lead) + " " + rule.predicate + t.occasion(lead)
	if lead.Probes == nil && t.Unfinished != nil && lead == &t.Unfinished.Origin {
		f.Message = "not every tuple of probes is decided"
	}
	if lead.Witness != nil {
		f.Witness = t.witness(f)
		f.Message += ": " + f.Witness.Summary
	}
	if lead.Why != "" {
		f.Message += "; " + lead.Why
	}
	if f.Tested && t.Part == nil {
		f.Message += TestedNote
	}
	f.Related = t.related(f)
}

// subject names an origin's wire, and the other probes of its tuple.
func (t *Target) subject(o *verdict.Origin) string {
	subject, joint, named := t.WireName(o.Wire), ", with ", false
	for _, p := range o.Probes {
		if p.Wire == o.Wire && !named {
			named = true
			continue
		}
		subject += joint + t.WireName(p.Wire)
		joint = " and "
	}
	if joint == " and " {
		subject += ","
	}
	return subject
}

// occasion says when an origin outside the steady state leaks. For any other it is empty.
func (t *Target) occasion(o *verdict.Origin) string {
	switch {
	case o.Pulse != nil && o.Pulse.Input == netlist.Zero:
		return " if the design's own asynchronous clear acts, since that leaves part of the state"
	case o.Pulse != nil:
		return " after " + t.WireName(o.Pulse.Input) + " clears only part of the state"
	case !o.Early:
		return ""
	case o.Witness == nil:
		return " just after reset"
	}
	last := 0
	for _, p := range o.Witness.Observed {
		last = max(last, p.Cycle-o.Witness.ResetCycles)
	}
	return fmt.Sprintf(" in cycle %d after reset", last)
}

func (t *Target) related(f *Finding) (related []Related) {
	if f.Witness != nil && f.Witness.Control != nil {
		related = append(related, Related{f.Span, f.Witness.Control.Sentence()})
	}
	for i := 0; len(f.Origin.Probes) > 1 && i < len(f.Origin.Probes); i++ {
		wire := f.Origin.Probes[i].Wire
		related = append(related, Related{t.Map.Span(wire), fmt.Sprintf("probe %d: %s", i+1, t.WireName(wire))})
	}
	for _, made := range t.Map.Instantiations(f.Origin.Wire) {
		message := "in instance " + made.Path
		if made.Tied != nil {
			message += ", where " + strings.Join(made.Tied, ", ") + " is tied to a constant; a mask must be random"
		}
		related = append(related, Related{made.Span, message})
	}
	for _, s := range f.Inputs {
		if s.Role == bind.Share {
			message := fmt.Sprintf("share %d of %s comes from %s", s.Index, t.Spec.Secrets[s.Secret].Name, s.Text)
			related = append(related, Related{t.Map.Port(s.Port), message})
		}
	}
	return related
}

// WireName names a wire in its own module, or says which signal it feeds.
func (t *Target) WireName(id netlist.ID) string {
	switch net, bit, exact := t.Map.Signal(id); {
	case exact:
		return bit
	case net != "":
		return "a gate that computes " + net
	}
	return "a gate of this expression"
}

// FindingAt returns the finding on a wire's expression, or nil.
func (t *Target) FindingAt(id netlist.ID) *Finding {
	if at := slices.IndexFunc(t.Findings, func(f *Finding) bool { return f.Span == t.Map.Span(id) }); at >= 0 {
		return t.Findings[at]
	}
	return nil
}

// reached returns the selections that some wires read.
func (t *Target) reached(wires []netlist.ID) (found []*bind.Selection) {
	if len(wires) == 0 {
		return nil
	}
	inside := t.Spec.Feeding(t.Flat.Netlist, wires...)
	for _, s := range t.Selections {
		if slices.ContainsFunc(s.Wires, func(id netlist.ID) bool { return inside[id] }) {
			found = append(found, s)
		}
	}
	return found
}
