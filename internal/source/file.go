// Package source holds the text of the user's files, positions in it, and errors that point at it.
package source

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// File is an immutable UTF-8 text with an index of its lines.
type File struct {
	Path string
	Text string

	lineStarts []int
	// linesBefore counts those that an excerpt leaves out.
	linesBefore int
	// saved holds the bytes on disk where they are not Text.
	saved []byte
}

// NewFile indexes text. A line ends at LF, CRLF or a lone CR, as in the Language Server Protocol.
func NewFile(path, text string) *File {
	starts := make([]int, 1, 1+strings.Count(text, "\n"))
	for i := range len(text) {
		if text[i] == '\n' || text[i] == '\r' && !strings.HasPrefix(text[i+1:], "\n") {
			starts = append(starts, i+1)
		}
	}
	return &File{Path: path, Text: text, lineStarts: starts}
}

// Digest is the SHA-256 of the file as it was saved.
func (f *File) Digest() string {
	if f.saved != nil {
		return fmt.Sprintf("%x", sha256.Sum256(f.saved))
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(f.Text)))
}

// LineBreak is the one that the file uses.
func (f *File) LineBreak() string {
	if strings.Contains(f.Text, "\r\n") {
		return "\r\n"
	}
	return "\n"
}

// Lines is the number of lines; a final line break starts an empty one.
func (f *File) Lines() int { return f.linesBefore + len(f.lineStarts) }

// LineOf returns the zero-based line that holds a byte offset.
func (f *File) LineOf(offset int) int {
	line, exact := slices.BinarySearch(f.lineStarts, offset)
	if !exact {
		line--
	}
	return f.linesBefore + max(line, 0)
}

// Line returns a zero-based line without its line break. Lines past the end are empty.
func (f *File) Line(line int) Span {
	line -= f.linesBefore
	if line >= len(f.lineStarts) {
		return f.Span(len(f.Text), len(f.Text))
	}
	line = max(line, 0)
	start, end := f.lineStarts[line], len(f.Text)
	if line+1 < len(f.lineStarts) {
		end = f.lineStarts[line+1]
	}
	return f.Span(start, start+len(strings.TrimRight(f.Text[start:end], "\r\n")))
}

// Span returns the bytes from start to end, clamped to the text.
func (f *File) Span(start, end int) Span {
	start = min(max(start, 0), len(f.Text))
	return Span{File: f, Start: start, End: min(max(end, start), len(f.Text))}
}

// LineColumn returns the one-based line and column of an offset, counting characters.
func (f *File) LineColumn(offset int) (line, column int) {
	line = f.LineOf(offset)
	return line + 1, utf8.RuneCountInString(f.Text[f.lineStarts[line-f.linesBefore]:offset]) + 1
}
