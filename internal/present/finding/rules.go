package finding

import (
	"masklint/engine/masking"
	"masklint/engine/verdict"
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
var Rules = []string{
	"leak", "glitch-leak", "transition-leak", "candidate", "convergence", "composition", BrokenCondition,
}

// BrokenCondition is the rule for gadgets that do not compose. It says nothing of any one wire.
const BrokenCondition = "gadget"

// The rules of what is said beside findings.
const (
	ResetLeak         = "reset-leak"
	ClearLeak         = "clear-leak"
	NotExercised      = "not-exercised"
	HollowLabel       = "hollow-label"
	AmbiguousSource   = "ambiguous-source"
	UnusedWaiver      = "unused-waiver"
	NotChecked        = "not-checked"
	NotCovered        = "not-covered"
	ProvedConvergence = "proved"
)

// WaivableNotices are the rules of the warnings that have a witness, and that a waiver can silence.
var WaivableNotices = []string{ResetLeak, ClearLeak}

// Rule is what is said of one kind of origin.
type Rule struct {
	Name     string
	Severity Severity
	// Verdict is that of the rule's origins.
	Verdict   verdict.Verdict
	predicate string
}

var (
	leak           = Rule{"leak", Error, verdict.Leak, "leaks"}
	glitchLeak     = Rule{"glitch-leak", Error, verdict.Leak, "leaks through glitches"}
	transitionLeak = Rule{"transition-leak", Error, verdict.Leak, "leaks from one cycle to the next"}
	composition    = Rule{"composition", Error, verdict.Violated, "breaks the composition notion"}
	convergence    = Rule{"convergence", Note, verdict.Unknown, "may combine all shares, and is not decided"}
	gadget         = Rule{BrokenCondition, Warning, verdict.Unknown, ""}
	candidate      = Rule{
		"candidate", Warning, verdict.Candidate, "changes with the secret under one mask; its distribution is not decided",
	}
)

// RuleNamed returns one of Rules.
func RuleNamed(name string) (_ Rule, found bool) {
	for _, rule := range []Rule{leak, glitchLeak, transitionLeak, composition, convergence, candidate, gadget} {
		if rule.Name == name {
			return rule, true
		}
	}
	return Rule{}, false
}

// RuleOf returns the rule of an origin.
func RuleOf(o *verdict.Origin) Rule {
	switch {
	case o.Obstacle != nil:
		return gadget
	case o.Verdict == verdict.Violated:
		return composition
	case o.Verdict == verdict.Unknown:
		return convergence
	case o.Verdict == verdict.Candidate:
		return candidate
	case o.Model&masking.Transition != 0:
		return transitionLeak
	case o.Model == masking.Glitch:
		return glitchLeak
	}
	return leak
}

func startupRule(o *verdict.Origin) string {
	if o.Pulse != nil {
		return ClearLeak
	}
	return ResetLeak
}
