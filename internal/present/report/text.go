package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/terminal"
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

// finding formats a finding with its evidence.
func (x Text) finding(f *finding.Finding) string {
	return x.Remark(f.Span, f.Severity, f.Message+" ["+f.Rule+"]") + evidenceLine(f.Witness)
}

// Early formats, without an end of line, a finding that is shown ahead of the report.
func (x Text) Early(t *finding.Target, f *finding.Finding) string {
	return fmt.Sprintf("masklint: found in %s: %s: %s [%s]", t.Name, x.place(f.Span), f.Message, f.Rule)
}

// Target formats a target's warnings, findings and verdict.
func (x Text) Target(t *finding.Target) string {
	r := New(x.Dir)
	r.spans = map[Remark]source.Span{}
	r.Add(t, false)
	return r.Targets[0].text(scopeOf(t), t.Evidence(), r.spans)
}

// Text is the text report of a target that was read from JSON, and so has no source lines.
func (t *Target) Text(scope string) string {
	return t.text(scope, finding.Evidence(t.ProvedCycles, (*verdict.Tested)(t.Tested)), nil)
}

func (t *Target) text(scope, evidence string, spans map[Remark]source.Span) string {
	var text strings.Builder
	for _, assumption := range t.Assumptions {
		text.WriteString(assumption.Heading(finding.Note, " [assumption]"))
	}
	var a accepted
	warnings, findings := t.warningEntries(&a), t.findingEntries(&a)
	// What holds for many findings is said once, after them all.
	var shares []Remark
	help := ""
	for _, e := range slices.Concat(warnings, findings) {
		text.WriteString(e.Heading(e.severity, " ["+e.Rule+"]") + underlined(spans[e.Remark]) + evidenceLine(e.Witness))
		for _, related := range e.Related {
			if finding.SecretOfNote(related.Message) == "" {
				text.WriteString(related.Heading(finding.Note, ""))
			} else if !slices.Contains(shares, related) {
				shares = append(shares, related)
			}
		}
		help = cmp.Or(help, finding.Help(e.Rule))
	}
	slices.SortStableFunc(shares, bySecretAndShare)
	for _, share := range shares {
		text.WriteString(share.Heading(finding.Note, ""))
	}
	return text.String() + tally(findings, help) + t.lastLine(scope, evidence, a)
}

func bySecretAndShare(a, b Remark) int {
	secretOf := finding.SecretOfNote
	return cmp.Or(cmp.Compare(secretOf(a.Message), secretOf(b.Message)), cmp.Compare(a.Message, b.Message))
}

// evidenceLine is empty without a witness.
func evidenceLine(witness *finding.Witness) string {
	if witness == nil {
		return ""
	}
	return "      = evidence: " + terminal.Line(witness.Evidence()) + "\n"
}
