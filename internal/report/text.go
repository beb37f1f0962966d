package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"masklint/engine/masking"
	"masklint/internal/finding"
	"masklint/internal/source"
)

// Text formats findings as a compiler would, with paths relative to Dir.
type Text struct{ Dir string }

func (x Text) heading(at source.Span, severity finding.Severity, message string) string {
	if !at.Known() {
		return fmt.Sprintf("masklint: %s: %s\n", severity, message)
	}
	line, column := at.File.LineColumn(at.Start)
	return fmt.Sprintf("%s:%d:%d: %s: %s\n", source.Relative(x.Dir, at.File.Path), line, column, severity, message)
}

// Remark formats a message with its source line underlined.
func (x Text) Remark(at source.Span, severity finding.Severity, message string) string {
	const longestLine = 400
	text := x.heading(at, severity, message)
	if !at.Known() {
		return text
	}
	number := at.File.LineOf(at.Start)
	line := at.File.Line(number)
	if line.End-line.Start > longestLine {
		return text
	}
	// Control characters in a source file must not reach the terminal.
	blank := func(text string, blanks func(rune) bool) string {
		return strings.Map(func(r rune) rune {
			if r != '\t' && blanks(r) {
				return ' '
			}
			return r
		}, text)
	}
	indent := blank(at.File.Text[line.Start:at.Start], func(rune) bool { return true })
	width := utf8.RuneCountInString(at.File.Span(at.Start, min(at.End, line.End)).Text())
	return text + fmt.Sprintf("%5d | %s\n      | %s^%s\n", number+1, blank(line.Text(), unicode.IsControl), indent, strings.Repeat("~", max(width-1, 0)))
}

// Target formats a target's warnings, findings and verdict.
func (x Text) Target(t *finding.Target) string {
	var text strings.Builder
	for _, warning := range t.Warnings {
		text.WriteString(x.Remark(warning.Span, finding.Warning, warning.Message+" ["+finding.HollowLabel+"]"))
	}
	waived := 0
	for _, f := range t.Findings {
		if f.Waiver != "" {
			waived++
			continue
		}
		text.WriteString(x.Remark(f.Span, f.Severity, f.Message+" ["+f.Rule+"]"))
		for _, related := range f.Related {
			text.WriteString(x.heading(related.Span, finding.Note, related.Message))
		}
	}
	question := ""
	if q := t.Question; q.Order > 1 || q.Notion != masking.Probing {
		question = fmt.Sprintf(", %v at order %d", q.Notion, q.Order)
	}
	w := countWires(t.Wires)
	fmt.Fprintf(&text, "%s: %v (%v model%s%s); %d of %d wires flagged: %d secure, %d leak, %d candidate, %d unknown",
		t.Name, t.Verdict, t.Question.Model, question, t.Coverage(), w.Flagged, t.Structure.Cells, w.Secure, w.Leak, w.Candidate, w.Unknown)
	if waived > 0 {
		fmt.Fprintf(&text, "; %d waived", waived)
	}
	return text.String() + "\n"
}
