package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"masklint/engine/verdict"
	"masklint/internal/finding"
	"masklint/internal/source"
)

// Text formats findings as a compiler would, with paths relative to Dir.
type Text struct{ Dir string }

// printable keeps control characters in the user's files from reaching the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\t' && r != '\n' && unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func (x Text) place(at source.Span) string {
	if !at.Known() {
		return "masklint"
	}
	line, column := at.File.LineColumn(at.Start)
	return fmt.Sprintf("%s:%d:%d", printable(source.Relative(x.Dir, at.File.Path)), line, column)
}

func (x Text) heading(at source.Span, severity finding.Severity, message string) string {
	return fmt.Sprintf("%s: %s: %s\n", x.place(at), severity, printable(message))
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
	indent := strings.Map(func(r rune) rune {
		if r != '\t' {
			return ' '
		}
		return r
	}, at.File.Text[line.Start:at.Start])
	width := utf8.RuneCountInString(at.File.Span(at.Start, min(at.End, line.End)).Text())
	return text + fmt.Sprintf("%5d | %s\n      | %s^%s\n", number+1, printable(line.Text()), indent, strings.Repeat("~", max(width-1, 0)))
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
	w := countWires(t.Wires)
	fmt.Fprintf(&text, "%s: %v (%s%s); %d of %d wires flagged: %d secure, %d leak, %d candidate, %d unknown",
		printable(t.Name), t.Verdict, t.Asked(), t.Coverage(), w.Flagged, t.Structure.Cells, w.Secure, w.Leak, w.Candidate, w.Unknown)
	if t.Uniform != verdict.Unknown && t.Tuples != nil {
		text.WriteString(map[bool]string{true: "; uniform outputs", false: "; outputs not uniform"}[t.Uniform == verdict.Secure])
	}
	if t.NotComposed != "" {
		text.WriteString("; its PINI gadgets were opened, since " + t.NotComposed)
	} else if t.Gadgets > 0 {
		fmt.Fprintf(&text, "; composed of %d PINI gadgets", t.Gadgets)
	}
	if waived > 0 {
		fmt.Fprintf(&text, "; %d waived", waived)
	}
	return text.String() + "\n"
}
