package rtlmap

import (
	"unicode/utf16"
	"unicode/utf8"

	"masklint/internal/source"
)

// Encoding is the unit in which an editor counts columns.
type Encoding bool

// The encodings.
const (
	UTF16 Encoding = false
	UTF8  Encoding = true
)

func (e Encoding) width(r rune) int {
	if e == UTF8 {
		return utf8.RuneLen(r)
	}
	return utf16.RuneLen(r)
}

// Position returns the zero-based line and column of an offset.
func (e Encoding) Position(file *source.File, offset int) (line, column int) {
	line = file.LineOf(offset)
	for _, r := range file.Text[file.Line(line).Start:offset] {
		column += e.width(r)
	}
	return line, column
}

// Offset is the inverse of Position. A position past the end of a line or the file stands for that end.
func (e Encoding) Offset(file *source.File, line, column int) int {
	span := file.Line(line)
	for offset, r := range span.Text() {
		if column <= 0 {
			return span.Start + offset
		}
		column -= e.width(r)
	}
	return span.End
}
