package source

import "fmt"

// Span is a range of bytes in one version of a file. The zero Span is nowhere.
type Span struct {
	File       *File
	Start, End int
}

// Known reports whether the span is anywhere.
func (s Span) Known() bool { return s.File != nil }

// Text returns the spanned text.
func (s Span) Text() string { return s.File.Text[s.Start:s.End] }

// Contains reports whether an offset lies in the span or touches its end.
func (s Span) Contains(offset int) bool { return s.Start <= offset && offset <= s.End }

func (s Span) String() string {
	line, column := s.File.LineColumn(s.Start)
	return fmt.Sprintf("%s:%d:%d", s.File.Path, line, column)
}

// MoveTo returns the span in another version of its file. It takes all that lies between the two
// texts' common start and common end as replaced, and stretches a span that reaches into that.
func (s Span) MoveTo(file *File) Span {
	old, prefix, suffix := s.File.Text, 0, 0
	if old == file.Text {
		return file.Span(s.Start, s.End)
	}
	shorter := min(len(old), len(file.Text))
	for prefix < shorter && old[prefix] == file.Text[prefix] {
		prefix++
	}
	for suffix < shorter-prefix && old[len(old)-1-suffix] == file.Text[len(file.Text)-1-suffix] {
		suffix++
	}
	growth := len(file.Text) - len(old)
	switch {
	case s.Start >= len(old)-suffix:
		return file.Span(s.Start+growth, s.End+growth)
	case s.End <= prefix:
		return file.Span(s.Start, s.End)
	}
	return file.Span(min(s.Start, prefix), max(s.End+growth, len(file.Text)-suffix))
}
