package finding

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/project/bind"
	"masklint/rtlmap"
)

// speaker words one origin for a reader who looks at one place.
type speaker struct {
	*Target
	origin *verdict.Origin
	cause  Cause
	view   *rtlmap.Viewpoint
}

// describe gives a finding that has its origin and inputs its message, counterexample and related places.
func (t *Target) describe(f *Finding, cause Cause) {
	s := speaker{Target: t, origin: f.Origin, cause: cause, view: t.Map.From(cause.holder, cause.Statement)}
	f.Witness = nil
	if f.Origin.Witness != nil {
		f.Witness = t.witness(f, s.name)
	}
	f.Message = s.message(f)
	if f.Tested && t.Part == nil {
		f.Message += TestedNote
	}
	f.Related = s.related(f)
}

// message says what happens, then why, then what to do. The evidence is the witness's to give.
func (s speaker) message(f *Finding) string {
	o := s.origin
	lead := s.subject() + " " + RuleOf(o).predicate + s.occasion()
	var clauses []string
	switch {
	case s.isUnfinished(o) && o.Probes == nil:
		lead = "not every tuple of probes is decided"
	case o.Verdict != verdict.Violated:
		clauses = append(clauses, s.meeting(f))
	}
	clauses = append(clauses, s.cause.fault)
	if s.cause.fault == "" || o.Verdict != verdict.Leak {
		clauses = append(clauses, o.Why)
	}
	clauses = slices.DeleteFunc(clauses, func(clause string) bool { return clause == "" })
	if len(clauses) > 0 {
		lead += ": " + strings.Join(clauses, "; ")
	}
	if advice := s.advice(); advice != "" {
		lead += ". " + advice
	}
	return lead
}

// name is what the place calls a wire. One that it has no name for keeps that of its own module.
func (s speaker) name(id netlist.ID) string {
	if _, bit := s.view.Name(id); bit != "" && s.cause.Span.Known() {
		return bit
	}
	return s.WireName(id)
}

// subject names the origin's wire, and the other probes of its tuple.
func (s speaker) subject() string {
	var others []string
	named := false
	for _, p := range s.origin.Probes {
		if p.Wire == s.origin.Wire && !named {
			named = true
		} else {
			others = append(others, s.name(p.Wire))
		}
	}
	if others == nil {
		return s.ownName()
	}
	return s.ownName() + ", with " + strings.Join(others, " and ") + ","
}

func (s speaker) ownName() string {
	signal := s.Map.Signal
	if s.cause.Span.Known() {
		signal = s.view.Signal
	}
	switch net, bit, exact := signal(s.origin.Wire); {
	case exact:
		return bit
	case s.cause.instance != "":
		return s.cause.instance
	case net != "":
		return "the logic for " + net
	}
	return "this logic"
}

// occasion says when an origin outside the steady state leaks. For any other it is empty.
func (s speaker) occasion() string {
	switch o := s.origin; {
	case o.Pulse != nil && o.Pulse.Input == netlist.Zero:
		return " if the design's own asynchronous clear acts, since that leaves part of the state"
	case o.Pulse != nil:
		return " after " + s.WireName(o.Pulse.Input) + " clears only part of the state"
	case !o.Early:
		return ""
	case o.Witness == nil:
		return " just after reset"
	}
	return fmt.Sprintf(" in cycle %d after reset", slices.Max(s.cycles()))
}

// cycles lists those in which the counterexample observes something.
func (s speaker) cycles() (cycles []int) {
	for _, p := range s.origin.Witness.Observed {
		cycles = append(cycles, p.Cycle-s.origin.Witness.ResetCycles)
	}
	slices.Sort(cycles)
	return slices.Compact(cycles)
}

// meeting says which shares of which secrets meet, where, when, and through which signals.
func (s speaker) meeting(f *Finding) string {
	text := s.sharesInWords(f)
	if text == "" {
		return ""
	}
	if len(s.origin.Probes) > 1 {
		return "together the probes see " + text + s.when()
	}
	text += " meet"
	switch {
	case !s.cause.Span.Known():
	case s.cause.instance == "":
		text += " inside this call"
	case s.ownName() == s.cause.instance:
		text += " inside it"
	default:
		text += " inside " + s.cause.instance
	}
	text += s.when()
	if operands := s.operands(); operands != nil {
		text += ", through " + enumerate(operands)
	}
	return text
}

func (s speaker) when() string {
	if s.origin.Witness == nil || s.origin.Early && s.origin.Pulse == nil {
		return ""
	}
	return " in " + cyclesInWords(s.cycles())
}

// sharesInWords names the secrets of which all shares arrive, and of those only the ones that are shown to leak.
func (s speaker) sharesInWords(f *Finding) string {
	arrived := make([]uint32, len(s.Spec.Secrets))
	for _, input := range f.Inputs {
		if input.Role == bind.Share {
			arrived[input.Secret] |= 1 << input.Index
		}
	}
	var whole, shown []int
	for i, secret := range s.Spec.Secrets {
		if bits.OnesCount32(arrived[i]) < len(secret.Shares) {
			continue
		}
		whole = append(whole, i)
		if slices.Contains(s.origin.Secrets, i) || s.origin.Secrets == nil && f.Witness.varies(secret.Name) {
			shown = append(shown, i)
		}
	}
	if shown == nil {
		shown = whole
	}
	var names []string
	var shares uint32
	for _, i := range shown {
		names = append(names, s.Spec.Secrets[i].Name)
		shares |= arrived[i]
	}
	if names == nil {
		return ""
	}
	return sharesNamed(shares) + " of " + enumerate(abridged(names))
}

// sharesNamed writes a bit set of share indices: "share 1", or "shares 0 and 2".
func sharesNamed(shares uint32) string {
	var indices []string
	for index := range bits.Len32(shares) {
		if shares&(1<<index) != 0 {
			indices = append(indices, strconv.Itoa(index))
		}
	}
	if len(indices) == 1 {
		return "share " + indices[0]
	}
	return "shares " + enumerate(indices)
}

// abridged cuts a list that is too long for a sentence.
func abridged(items []string) []string {
	const most = 4
	if len(items) <= most {
		return items
	}
	return append(items[:most-1:most-1], fmt.Sprint(len(items)-most+1, " more"))
}

// operands names the signals that carry shares to the gate. The bits of one signal and domain make one name.
func (s speaker) operands() []string {
	type operand struct {
		net    string
		shares uint32
	}
	var order []operand
	names := map[operand]string{}
	wires := s.view.Operands(s.origin.Wire, s.hasShare)
	slices.SortStableFunc(wires, func(a, b netlist.ID) int {
		return cmp.Compare(s.Domains()[a].Shares, s.Domains()[b].Shares)
	})
	for _, id := range wires {
		net, bit := s.view.Name(id)
		key := operand{net: net, shares: s.Domains()[id].Shares}
		if names[key] == "" {
			order = append(order, key)
			names[key] = bit
		}
		names[key] = commonSelection(net, names[key], bit)
	}
	var operands []string
	for _, key := range order {
		if isSeveral(key.shares) {
			operands = append(operands, names[key])
		} else {
			operands = append(operands, names[key]+" ("+sharesNamed(key.shares)+")")
		}
	}
	return abridged(operands)
}

// commonSelection returns the smallest part of a signal that holds two others: x[0], for x[0][3] and x[0][2].
func commonSelection(net, a, b string) string {
	for len(a) > len(net) && a != b && !strings.HasPrefix(b, a+"[") && !strings.HasPrefix(b, a+".") {
		a = a[:max(strings.LastIndexAny(a, "[."), len(net))]
	}
	return a
}

// advice says how to mend a failure. What is only undecided has its rule's Help.
func (s speaker) advice() string {
	switch o := s.origin; {
	case o.Verdict < verdict.Violated:
		return ""
	case o.Pulse != nil:
		return "Clear the data together with its masks"
	case o.Early:
		return "Keep secrets away until the masks have arrived"
	case s.cause.fault != "":
		return "Give the instance independent inputs and a fresh mask of its own"
	case o.Verdict == verdict.Violated:
		return "Refresh an input, or register the outputs"
	case len(o.Probes) > 1:
		return "Use more shares, or keep each wire to one share and refresh it with a mask of its own"
	case o.Model&masking.Transition != 0:
		return "Give each share its own wire or register, or clear it in between"
	case o.Model == masking.Glitch:
		return "Mask one side and register it before the other joins"
	case o.Why == verdict.WhyMaskCancels:
		return "Give each use a mask of its own"
	case o.Why == verdict.WhyWeakMasks:
		return "Refresh one side with a mask that is used nowhere else, and register it"
	}
	return "Keep the shares apart, or add a fresh mask and a register before they meet"
}
