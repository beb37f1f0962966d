package report

import (
	"fmt"
	"strings"

	"masklint/internal/present/finding"
	"masklint/internal/present/terminal"
)

func scopeOf(t *finding.Target) string { return t.Asked() + t.Coverage() }

// accepted counts the findings that the text report leaves out.
type accepted struct{ tested, waived int }

// count reports whether there is a waiver.
func (a *accepted) count(reason string) bool {
	switch reason {
	case "":
		return false
	case finding.AsTested:
		a.tested++
	default:
		a.waived++
	}
	return true
}

// lastLine ends a target in the text report.
func (t *Target) lastLine(scope, evidence string, a accepted) string {
	line := strings.Join(t.verdictClauses(scope), "; ") + evidence + finding.DoubtClause(t.Doubts, t.Strict)
	if a.tested > 0 {
		line += fmt.Sprintf("; %d accepted as tested", a.tested)
	}
	if a.waived > 0 {
		line += fmt.Sprintf("; %d waived", a.waived)
	}
	return terminal.Line(line) + "\n"
}

func (t *Target) verdictClauses(scope string) []string {
	clauses := []string{
		fmt.Sprintf("%s: %s (%s)", t.Name, t.Verdict, scope),
		fmt.Sprintf("%d of %d wires flagged: %d secure, %d leak, %d candidate, %d unknown",
			t.Wires.Flagged, t.Cells, t.Wires.Secure, t.Wires.Leak, t.Wires.Candidate, t.Wires.Unknown),
	}
	if c := t.Convergences; c.Total > 0 && !t.Incomplete {
		clauses = append(clauses, fmt.Sprintf("%d of %d convergences exercised", c.Exercised, c.Total))
	}
	switch {
	case t.Uniform == nil:
	case *t.Uniform:
		clauses = append(clauses, "uniform outputs")
	default:
		clauses = append(clauses, "outputs not uniform")
	}
	switch {
	case t.Composition == nil:
	case t.Composition.Applied && t.Composition.Gadgets == 1:
		clauses = append(clauses, "composed of 1 PINI gadget")
	case t.Composition.Applied:
		clauses = append(clauses, fmt.Sprintf("composed of %d PINI gadgets", t.Composition.Gadgets))
	default:
		clauses = append(clauses, "its PINI gadgets were opened, since "+t.Composition.Obstacle)
	}
	return clauses
}

// Heading formats a remark as a compiler would, without its source line.
func (r Remark) Heading(severity finding.Severity, suffix string) string {
	place := "masklint"
	if r.File != "" {
		place = fmt.Sprintf("%s:%d:%d", r.File, r.Line, r.Column)
	}
	return terminal.Line(fmt.Sprintf("%s: %s: %s%s", place, severity, r.Message, suffix)) + "\n"
}

func (f Finding) severity() finding.Severity {
	rule, _ := finding.RuleNamed(f.Rule)
	return rule.Severity
}
