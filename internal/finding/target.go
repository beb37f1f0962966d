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
	"masklint/internal/bind"
	"masklint/internal/source"
	"masklint/rtlmap"
)

// Severity is how loudly a finding is shown.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Note    Severity = "note"
	Hint    Severity = "hint"
)

// Rules are the rules of findings.
var Rules = []string{"leak", "glitch-leak", "transition-leak", "candidate", "convergence", "composition"}

// The rules of what is said beside findings.
const (
	HollowLabel       = "hollow-label"
	UnusedWaiver      = "unused-waiver"
	NotChecked        = "not-checked"
	NotCovered        = "not-covered"
	ProvedConvergence = "proved"
)

// Target is the answer for one target.
type Target struct {
	Name, Top string
	Question  masking.Question
	*verdict.Result
	*bind.Binding
	Map      *rtlmap.Map
	Findings []*Finding

	byModule func() map[string]verdict.Verdict
}

// describe gives an origin's rule, and what is said of its subject.
func describe(o *verdict.Origin) (rule string, severity Severity, predicate string) {
	switch {
	case o.Verdict == verdict.Violated:
		return "composition", Error, "breaks the composition notion"
	case o.Verdict == verdict.Unknown:
		return "convergence", Note, "may combine all shares, and is not decided"
	case o.Verdict == verdict.Candidate:
		return "candidate", Warning, "changes with the secret under one mask; its distribution is not decided"
	case o.Model&masking.Transition != 0:
		return "transition-leak", Error, "leaks from one cycle to the next"
	case o.Model == masking.Glitch:
		return "glitch-leak", Error, "leaks through glitches"
	}
	return "leak", Error, "leaks"
}

// namedOrigins is how many origins of one finding are searched for further signals.
const namedOrigins = 8

// Collect makes one finding of the origins at each expression, under the worst of their rules.
func (t *Target) Collect() {
	t.byModule = sync.OnceValue(t.moduleVerdicts)
	groups := map[source.Span][]*verdict.Origin{}
	for i := range t.Origins {
		span := t.Map.Span(t.Origins[i].Wire)
		groups[span] = append(groups[span], &t.Origins[i])
	}
	for span, origins := range groups {
		witnessed := func(o *verdict.Origin) int { return map[bool]int{true: 1}[o.Witness != nil] }
		slices.SortStableFunc(origins, func(a, b *verdict.Origin) int {
			return cmp.Or(cmp.Compare(b.Verdict, a.Verdict), cmp.Compare(a.Model, b.Model), witnessed(b)-witnessed(a))
		})
		t.Findings = append(t.Findings, t.finding(span, origins))
	}
	slices.SortFunc(t.Findings, func(a, b *Finding) int {
		return cmp.Or(cmp.Compare(a.Span.File.Path, b.Span.File.Path), a.Span.Start-b.Span.Start, a.Span.End-b.Span.End)
	})
}

func (t *Target) finding(span source.Span, origins []*verdict.Origin) *Finding {
	lead, f := origins[0], &Finding{Span: span, Signals: []string{}, Origin: origins[0], Inputs: t.reached(origins[0])}
	instances := map[int]bool{}
	for i, o := range origins {
		if instance := t.Map.Instance(o.Wire); !instances[instance] {
			instances[instance], f.Instances = true, append(f.Instances, t.Map.Path(instance))
		}
		if i < namedOrigins {
			if net, _, _ := t.Map.Signal(o.Wire); net != "" && !slices.Contains(f.Signals, net) {
				f.Signals = append(f.Signals, net)
			}
		}
	}
	f.Rule, f.Severity, f.Message = describe(lead)
	subject := t.WireName(lead.Wire)
	var wires []netlist.ID
	for i, p := range lead.Probes {
		if wires = append(wires, p.Wire); len(lead.Probes) > 1 {
			f.Related = append(f.Related, Related{t.Map.Span(p.Wire), fmt.Sprintf("probe %d: %s", i+1, t.WireName(p.Wire))})
		}
		if p.Wire != lead.Wire || slices.Index(wires, p.Wire) < i {
			subject += ", with " + t.WireName(p.Wire) + ","
		}
	}
	f.Message = strings.ReplaceAll(subject, ",, with", " and") + " " + f.Message
	if lead.Probes == nil && t.Tuples != nil && !t.Flat.Netlist.Probed(lead.Wire) {
		f.Message = "not every tuple of probes is decided"
	}
	if lead.Witness != nil {
		f.Witness = t.witness(f)
		f.Message += ": " + f.Witness.Summary
	}
	if lead.Why != "" {
		f.Message += "; " + lead.Why
	}
	for _, made := range t.Map.Instantiations(lead.Wire) {
		message := "in instance " + made.Path
		if made.Tied != nil {
			message += ", where " + strings.Join(made.Tied, ", ") + " is tied to a constant; a mask must be random"
		}
		f.Related = append(f.Related, Related{made.Span, message})
	}
	for _, s := range f.Inputs {
		if s.Role == bind.Share {
			f.Related = append(f.Related, Related{t.Map.Port(s.Port), fmt.Sprintf("share %d of %s comes from %s", s.Index, t.Spec.Secrets[s.Secret].Name, s.Text)})
		}
	}
	return f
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

// reached returns the selections that an origin reads.
func (t *Target) reached(o *verdict.Origin) (found []*bind.Selection) {
	inside := make([]bool, len(t.Wires))
	for todo := o.Wires(); len(todo) > 0; {
		id := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; !inside[id] {
			inside[id], todo = true, append(todo, t.Flat.Netlist.Gates[id].Inputs()...)
		}
	}
	for _, s := range t.Selections {
		if slices.ContainsFunc(s.Wires, func(id netlist.ID) bool { return inside[id] }) {
			found = append(found, s)
		}
	}
	return found
}
