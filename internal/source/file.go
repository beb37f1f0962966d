// Package source holds the text of the user's files, positions in it, and errors that point at it.
package source

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// File is an immutable UTF-8 text with an index of its lines.
type File struct {
	Path string
	Text string

	lineStarts []int
	// saved holds the bytes on disk where they are not Text.
	saved []byte
}

// NewFile indexes text. A line ends at LF, CRLF or a lone CR, as in the Language Server Protocol.
func NewFile(path, text string) *File {
	starts := []int{0}
	for i := range len(text) {
		if text[i] == '\n' || text[i] == '\r' && !strings.HasPrefix(text[i+1:], "\n") {
			starts = append(starts, i+1)
		}
	}
	return &File{Path: path, Text: text, lineStarts: starts}
}

// Decode reads bytes as saved by an editor: UTF-8 or UTF-16, with or without a byte-order mark.
// Anything else is taken as Latin-1, which keeps ASCII intact, and only ASCII is ever significant.
func Decode(path string, data []byte) (*File, error) {
	saved := data
	data, err := decompress(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) >= 2 && data[0] != 0 && data[1] == 0:
		data, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) >= 2 && data[0] == 0 && data[1] != 0:
		data, err = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	default:
		data = bytes.TrimPrefix(data, []byte("\xef\xbb\xbf"))
		if !utf8.Valid(data) {
			data, err = charmap.ISO8859_1.NewDecoder().Bytes(data)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("decode %s: %w", path, err)
	}
	file := NewFile(path, string(data))
	if !bytes.Equal(saved, data) {
		file.saved = saved
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, Errorf(file.Span(at, at), "NUL byte: this is not UTF-8, UTF-16 or Latin-1 text")
	}
	return file, nil
}

// decompress unpacks gzip, in which libraries, netlists and dumps are often kept.
func decompress(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		return data, nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if data, err = io.ReadAll(io.LimitReader(reader, MaxFileSize+1)); len(data) > MaxFileSize {
		return nil, fmt.Errorf("unpacked, it is larger than the limit of %d MiB", MaxFileSize>>20)
	}
	return data, err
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
func (f *File) Lines() int { return len(f.lineStarts) }

// LineOf returns the zero-based line that holds a byte offset.
func (f *File) LineOf(offset int) int {
	line, exact := slices.BinarySearch(f.lineStarts, offset)
	if !exact {
		line--
	}
	return max(line, 0)
}

// Line returns a zero-based line without its line break. Lines past the end are empty.
func (f *File) Line(line int) Span {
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

// LineColumn returns the one-based line and column of an offset, counting characters.
func (f *File) LineColumn(offset int) (line, column int) {
	line = f.LineOf(offset)
	return line + 1, utf8.RuneCountInString(f.Text[f.lineStarts[line]:offset]) + 1
}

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
