package finding

import (
	"fmt"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/internal/project/bind"
	"masklint/internal/source"
)

// Assumption is a signal inside the design that a label has cut off from its driver.
type Assumption struct {
	Signal, Message string
	Span            source.Span
}

// Assumptions lists the cuts. No verdict says whether their drivers do what the labels claim.
func (t *Target) Assumptions() (all []Assumption) {
	for _, s := range t.Selections {
		if s.Cut {
			all = append(all, Assumption{
				Signal:  s.Text,
				Message: s.Text + " is cut off from its driver, and assumed to be " + t.claimOf(s),
				Span:    s.At(),
			})
		}
	}
	return all
}

func (t *Target) claimOf(s *bind.Selection) string {
	switch {
	case s.Role == bind.Share:
		return fmt.Sprintf("share %d of %s", s.Index, t.Spec.Secrets[s.Secret].Name)
	case s.When != nil:
		return "random, drawn anew after each cycle in which " + s.When.Text + " is 1"
	case s.Modulus != nil:
		return fmt.Sprint("random below ", s.Modulus, ", fresh in every cycle")
	case s.Redrawn != nil:
		return "random, drawn anew in the listed cycles"
	case s.Held:
		return "random, drawn once"
	case s.Role == bind.Random:
		return "random, fresh in every cycle"
	case s.Reset != nil:
		return "a reset, inactive from cycle 0"
	case s.Role == bind.Constant:
		return s.Values()[0]
	}
	return "as scheduled"
}

// narrowing says, as further clauses of a verdict, which part of the design it is about.
func (t *Target) narrowing() (text string) {
	if t.Probed != nil {
		text += "; probes only inside " + strings.Join(t.Probed, ", ")
	}
	var cuts []string
	for _, assumption := range t.Assumptions() {
		cuts = append(cuts, assumption.Signal)
	}
	const named = 3
	if len(cuts) > named {
		cuts = append(cuts[:named-1], fmt.Sprint("and ", len(cuts)-named+1, " more"))
	}
	if cuts != nil {
		text += "; assumes the labels of " + strings.Join(cuts, ", ")
	}
	return text
}

// probedInstances marks the instances in or below which a probe sits.
func (t *Target) probedInstances() []bool {
	probed := slices.Repeat([]bool{t.Probed == nil}, len(t.Flat.Instances))
	for id := range netlist.ID(len(t.Spec.Unprobed)) {
		if !t.Spec.Probes(id) || !t.Flat.Netlist.Probed(id) {
			continue
		}
		for at := t.Map.Instance(id); at >= 0 && !probed[at]; at = t.Flat.Instances[at].Parent {
			probed[at] = true
		}
	}
	return probed
}
