package source

import (
	"slices"
	"strings"
)

// Follow finds a span's text in another version of its file. Unlike MoveTo, it says when that text is gone.
func (s Span) Follow(file *File) (_ Span, kept bool) {
	moved := s.MoveTo(file)
	if s.Start == s.End || moved.Text() == s.Text() {
		return moved, true
	}
	// The moved span now covers all that differs, which several edits at once may make long.
	before := moved.MoveTo(s.File)
	lineStart := strings.LastIndexByte(s.File.Text[:s.Start], '\n') + 1
	rest, _, _ := strings.Cut(s.File.Text[s.End:], "\n")
	wholeLines := s.File.Span(lineStart, s.End+len(rest))
	if start, found := counterpart(wholeLines, s.File.Span(0, len(s.File.Text)), file.Span(0, len(file.Text))); found {
		return file.Span(start+s.Start-lineStart, start+s.End-lineStart), true
	}
	if start, found := counterpart(s, before, moved); found {
		return file.Span(start, start+s.End-s.Start), true
	}
	return moved, false
}

// counterpart pairs the occurrences of a span's text in two stretches, if those have equally many.
func counterpart(s, before, after Span) (start int, found bool) {
	earlier, later := occurrences(before, s.Text()), occurrences(after, s.Text())
	index := slices.Index(earlier, s.Start)
	if index < 0 || len(earlier) != len(later) {
		return 0, false
	}
	return later[index], true
}

func occurrences(within Span, text string) (starts []int) {
	for from := within.Start; from < within.End; from++ {
		offset := strings.Index(within.File.Text[from:within.End], text)
		if offset < 0 {
			break
		}
		from += offset
		starts = append(starts, from)
	}
	return starts
}
