package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/terminal"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
)

// Text formats findings as a compiler would, with paths relative to Dir.
type Text struct{ Dir string }

func (x Text) place(at source.Span) string {
	if !at.Known() {
		return "masklint"
	}
	line, column := at.File.LineColumn(at.Start)
	return fmt.Sprintf("%s:%d:%d", terminal.Line(source.Relative(x.Dir, at.File.Path)), line, column)
}

func (x Text) heading(at source.Span, severity finding.Severity, message string) string {
	return fmt.Sprintf("%s: %s: %s\n", x.place(at), severity, terminal.Line(message))
}

// Remark formats a message with its source line underlined.
func (x Text) Remark(at source.Span, severity finding.Severity, message string) string {
	return x.heading(at, severity, message) + underlined(at)
}

// underlined returns the first line of a span and a mark below it, or "" if there is none fit to show.
func underlined(at source.Span) string {
	const longestLine = 400
	if !at.Known() {
		return ""
	}
	index := at.File.LineOf(at.Start)
	line := at.File.Line(index)
	if line.End-line.Start > longestLine {
		return ""
	}
	indent := strings.Map(blank, at.File.Text[line.Start:at.Start])
	width := utf8.RuneCountInString(at.File.Span(at.Start, min(at.End, line.End)).Text())
	underline := "^" + strings.Repeat("~", max(width-1, 0))
	return fmt.Sprintf("%5d | %s\n      | %s%s\n", index+1, terminal.Excerpt(line.Text()), indent, underline)
}

// blank returns white space that is as wide as a character.
func blank(r rune) rune {
	if r == '\t' {
		return r
	}
	return ' '
}

func (x Text) finding(f *finding.Finding) string {
	return x.Remark(f.Span, f.Severity, f.Message+" ["+f.Rule+"]")
}

// Early formats, without an end of line, a finding that is shown ahead of the report.
func (x Text) Early(t *finding.Target, f *finding.Finding) string {
	return fmt.Sprintf("masklint: found in %s: %s: %s [%s]", t.Name, x.place(f.Span), f.Message, f.Rule)
}

// Target formats a target's warnings, findings and verdict.
func (x Text) Target(t *finding.Target) string {
	var text strings.Builder
	for _, assumption := range t.Assumptions() {
		text.WriteString(x.heading(assumption.Span, finding.Note, assumption.Message+" [assumption]"))
	}
	waived, tested := 0, 0
	for _, f := range slices.Concat(t.Notices, t.Findings) {
		if f.Waiver == waiver.AsTested {
			tested++
			continue
		}
		if f.Waiver != "" {
			waived++
			continue
		}
		text.WriteString(x.finding(f))
		for _, related := range f.Related {
			text.WriteString(x.heading(related.Span, finding.Note, related.Message))
		}
	}
	text.WriteString(terminal.Line(strings.Join(verdictClauses(t), "; ") + t.Evidence()))
	if tested > 0 {
		fmt.Fprintf(&text, "; %d accepted as tested", tested)
	}
	if waived > 0 {
		fmt.Fprintf(&text, "; %d waived", waived)
	}
	return text.String() + "\n"
}

func verdictClauses(t *finding.Target) []string {
	wires := countWires(t.Wires)
	clauses := []string{
		fmt.Sprintf("%s: %v (%s%s)", t.Name, t.Verdict, t.Asked(), t.Coverage()),
		fmt.Sprintf("%d of %d wires flagged: %d secure, %d leak, %d candidate, %d unknown",
			wires.Flagged, t.Structure.Cells, wires.Secure, wires.Leak, wires.Candidate, wires.Unknown),
	}
	if total := len(t.Convergences); total > 0 && !t.Interim {
		clauses = append(clauses, fmt.Sprintf("%d of %d convergences exercised", t.Exercise.Exercised, total))
	}
	if t.Startup.Incomplete && t.Verdict == verdict.Secure {
		clauses = append(clauses, "the cycles after reset or a clear were searched only in part")
	}
	switch {
	case t.Tuples == nil || t.Uniform == verdict.Unknown:
	case t.Uniform == verdict.Secure:
		clauses = append(clauses, "uniform outputs")
	default:
		clauses = append(clauses, "outputs not uniform")
	}
	if t.NotComposed != "" {
		clauses = append(clauses, "its PINI gadgets were opened, since "+t.NotComposed)
	} else if t.Gadgets > 0 {
		clauses = append(clauses, fmt.Sprintf("composed of %d PINI gadgets", t.Gadgets))
	}
	return clauses
}
