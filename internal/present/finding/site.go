package finding

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/project/bind"
	"masklint/internal/source"
	"masklint/rtlmap"
)

// Site is an instance or a call whose wiring causes a finding in a shared cell or function. It is described
// in the names of the module that has it, by the worst of its own origins.
type Site struct {
	Span source.Span
	// Rule may be milder than that of the finding.
	Rule     string
	Severity Severity
	Message  string
	Related  []Related
	// Witness is nil unless the counterexample is of one of this site's gates.
	Witness *Witness
	// Instances are the paths of those that hold the gates.
	Instances []string
	Origin    *verdict.Origin
	Inputs    []*bind.Selection
	// Guessed is set for a call that is not certain, or an instance without a place. A comment there waives nothing.
	Guessed bool
}

// Cause is the place in the text that accounts for an origin.
type Cause struct {
	// Span is an instance's name or a call. It is not known if the origin's own expression is the place.
	Span source.Span
	// Statement is the text round it.
	Statement source.Span
	// Guessed is set for a call that is not certain, or an instance without a place.
	Guessed bool
	// holder is the instance whose module has that text. instance names the one that it makes there, if any.
	holder   int
	instance string
	// fault is a clause that says what is wrong with the connections, or "".
	fault string
}

func (t *Target) ownPlace(o *verdict.Origin) Cause {
	return Cause{Statement: t.Map.Span(o.Wire), holder: t.Map.Instance(o.Wire)}
}

// CauseOf climbs from an origin's gate for as long as the wiring above is to blame.
func (t *Target) CauseOf(o *verdict.Origin) Cause {
	cause := t.ownPlace(o)
	if o.Obstacle != nil || t.isUnfinished(o) {
		return cause
	}
	if call := t.Map.Call(o.Wire); call != nil {
		cause.Span, cause.Statement = call.Span, call.Statement
		cause.Guessed = !call.Certain
	}
	for cause.holder > 0 {
		fault, blamed := t.blames(cause.holder, o.Wire)
		if !blamed && t.hasProvedSibling(cause.holder, o) {
			fault, blamed = "another instance of "+t.Map.ModuleName(cause.holder)+" is proved", true
		}
		if !blamed {
			break
		}
		made := t.Map.Instantiation(cause.holder)
		cause = Cause{
			Span:      made.Span,
			Statement: made.Statement,
			Guessed:   made.Unplaced,
			holder:    t.Flat.Instances[cause.holder].Parent,
			instance:  made.Name,
			fault:     fault,
		}
	}
	return cause
}

// CallOf identifies the call that made an origin's gate across moved lines. It is "" outside a function.
func (t *Target) CallOf(o *verdict.Origin) string {
	key := t.Map.CallKey(o.Wire)
	if key == "" {
		return ""
	}
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(key)))
}

// Calls lists those of some origins, each once.
func Calls[Origin any](origins []Origin, callOf func(Origin) string) (calls []string) {
	for _, o := range origins {
		if call := callOf(o); call != "" {
			calls = append(calls, call)
		}
	}
	slices.Sort(calls)
	return slices.Compact(calls)
}

// Uses numbers the sites of a design's gates, before anything is known of them. It is safe for concurrent use.
func Uses(binding *bind.Binding, m *rtlmap.Map) func(netlist.ID) int {
	t := &Target{Result: &verdict.Result{}, Binding: binding, Map: m, roles: &roles{}}
	var mu sync.Mutex
	numbers := map[source.Span]int{}
	return func(gate netlist.ID) int {
		site := t.CauseOf(&verdict.Origin{Wire: gate}).Span
		mu.Lock()
		defer mu.Unlock()
		if _, known := numbers[site]; !known {
			numbers[site] = len(numbers)
		}
		return numbers[site]
	}
}

func (t *Target) isUnfinished(o *verdict.Origin) bool {
	return t.Unfinished != nil && o == &t.Unfinished.Origin
}

// Narrow describes a finding by some of its origins, which come worst first, and leaves it only their sites.
func (t *Target) Narrow(f *Finding, origins []*verdict.Origin) {
	t.Lead(f, origins[0])
	f.Sites, f.InPlace = nil, false
	sites := map[source.Span]*Site{}
	type use struct {
		site     source.Span
		instance int
	}
	listed := map[use]bool{}
	for _, o := range origins {
		span := t.CauseOf(o).Span
		if !span.Known() {
			f.InPlace = true
			continue
		}
		if sites[span] == nil {
			sites[span] = t.SiteOf(f, o)
			f.Sites = append(f.Sites, sites[span])
		}
		if at := (use{span, t.Map.Instance(o.Wire)}); !listed[at] {
			listed[at] = true
			sites[span].Instances = append(sites[span].Instances, t.InstanceOf(o))
		}
	}
}

// SiteOf describes the site of one of a finding's origins, without its instances. It is nil if there is none.
func (t *Target) SiteOf(f *Finding, o *verdict.Origin) *Site {
	cause := t.CauseOf(o)
	if !cause.Span.Known() {
		return nil
	}
	seen := &Finding{Span: cause.Span, Origin: o, Inputs: f.Inputs, Tested: f.Tested}
	if o != f.Origin {
		seen.Inputs = t.reached(o.Wires())
	}
	t.describe(seen, cause)
	rule := shownRule(o)
	return &Site{
		Rule:     rule.Name,
		Severity: rule.Severity,
		Span:     cause.Span,
		Message:  seen.Message,
		Related:  seen.Related,
		Witness:  seen.Witness,
		Origin:   o,
		Inputs:   seen.Inputs,
		Guessed:  cause.Guessed,
	}
}
