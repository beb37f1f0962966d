package finding

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/source"
)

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

// Asked names the model and the order, and the notion where it is not the default.
func (t *Target) Asked() string {
	if q := t.Question; !q.Simple() {
		return fmt.Sprintf("%v model, %v at order %d", q.Model, q.Notion, q.Order)
	}
	return t.Question.Model.String() + " model, order 1"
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
