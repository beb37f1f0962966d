package finding

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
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

// ModuleVerdict returns the worst verdict within the instances of a module, if the target has any.
func (t *Target) ModuleVerdict(module string) (_ verdict.Verdict, instantiated bool) {
	v, instantiated := t.byModule()[module]
	return v, instantiated
}

func (t *Target) moduleVerdicts() map[string]verdict.Verdict {
	worst := make([]verdict.Verdict, len(t.Flat.Instances))
	for id, wire := range t.Wires {
		if wire.Verdict != verdict.Secure {
			instance := t.Map.Instance(netlist.ID(id))
			worst[instance] = max(worst[instance], wire.Verdict)
		}
	}
	byModule := map[string]verdict.Verdict{}
	for instance, in := range slices.Backward(t.Flat.Instances) {
		// A notion is a property of the whole.
		if in.Parent < 0 || t.Question.Notion != masking.Probing {
			worst[instance] = t.Verdict
		} else {
			worst[in.Parent] = max(worst[in.Parent], worst[instance])
		}
		name := t.Map.ModuleName(instance)
		byModule[name] = max(byModule[name], worst[instance])
	}
	return byModule
}

// Asked names the model, and the notion and order where they are not the defaults.
func (t *Target) Asked() string {
	if q := t.Question; !q.Simple() {
		return fmt.Sprintf("%v model, %v at order %d", q.Model, q.Notion, q.Order)
	}
	return t.Question.Model.String() + " model"
}

// Proved returns, for each expression in which shares meet harmlessly, a note that says why.
func (t *Target) Proved() (notes []*Finding) {
	groups := map[source.Span][]netlist.ID{}
	for _, id := range t.Convergences {
		span := t.Map.Span(id)
		if groups[span] == nil {
			notes = append(notes, &Finding{Rule: ProvedConvergence, Severity: Hint, Span: span})
		}
		groups[span] = append(groups[span], id)
	}
	notes = slices.DeleteFunc(notes, func(f *Finding) bool {
		return slices.ContainsFunc(groups[f.Span], func(id netlist.ID) bool { return t.Wires[id].Verdict != verdict.Secure })
	})
	for _, f := range notes {
		f.Message = "shares meet here in " + t.Name + ": " + t.Describe(groups[f.Span])
	}
	return notes
}

// Coverage says how far a proof reaches, or "" if it covers all cycles.
func (t *Target) Coverage() string {
	if t.BoundedCycles == 0 {
		return ""
	}
	return fmt.Sprintf("; proofs cover %d %s only", t.BoundedCycles, map[bool]string{true: "cycle", false: "cycles"}[t.BoundedCycles == 1])
}

// Label says what reaches a signal's bits: each set of share indices that occurs, or BOTH if all
// reach one bit. Without a share it is random or public.
func (t *Target) Label(wires []netlist.ID) string {
	sets, label := map[uint32]bool{}, "public"
	for _, id := range wires {
		switch w := t.Wires[id]; {
		case w.Flagged:
			return "BOTH"
		case w.Shares != 0:
			sets[w.Shares] = true
		case w.Random:
			label = "random"
		}
	}
	var labels []string
	for _, shares := range slices.Sorted(maps.Keys(sets)) {
		var indices []string
		for ; shares != 0; shares &= shares - 1 {
			indices = append(indices, fmt.Sprint("S", bits.TrailingZeros32(shares)))
		}
		labels = append(labels, strings.Join(indices, "+"))
	}
	return cmp.Or(strings.Join(labels, ", "), label)
}

// Describe gives the label and the verdict of a signal's wires.
func (t *Target) Describe(wires []netlist.ID) string {
	if len(wires) == 0 {
		return "reaches no output, so it is not probed"
	}
	var worst verdict.Wire
	for _, id := range wires {
		worst.Verdict, worst.Stage = max(worst.Verdict, t.Wires[id].Verdict), max(worst.Stage, t.Wires[id].Stage)
	}
	text := fmt.Sprintf("label %s; %v in the %v model", t.Label(wires), worst.Verdict, t.Question.Model)
	if worst.Verdict == verdict.Secure {
		text += ", proved by " + worst.Stage.String() + t.Coverage()
	}
	return text
}
