package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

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
	var a accepted
	for _, f := range slices.Concat(t.Notices, t.Findings) {
		if a.count(f.Waiver) {
			continue
		}
		text.WriteString(x.finding(f))
		for _, related := range f.Related {
			text.WriteString(x.heading(related.Span, finding.Note, related.Message))
		}
	}
	summary := summarise(t)
	return text.String() + summary.lastLine(scopeOf(t), t.Evidence(), a)
}
