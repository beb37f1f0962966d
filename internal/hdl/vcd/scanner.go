package vcd

import "masklint/internal/source"

// scanner splits a file at blanks. start and end enclose the word that was read last.
type scanner struct {
	file       *source.File
	start, end int
}

// next returns the next word, or "" at the end.
func (s *scanner) next() string {
	text := s.file.Text
	s.start = s.end
	for s.start < len(text) && text[s.start] <= ' ' {
		s.start++
	}
	s.end = s.start
	for s.end < len(text) && text[s.end] > ' ' {
		s.end++
	}
	return text[s.start:s.end]
}

// section returns the words up to $end.
func (s *scanner) section() (words []string, err error) {
	opened := s.file.Span(s.start, s.end)
	for word := s.next(); word != "$end"; word = s.next() {
		if word == "" {
			return nil, source.Errorf(opened, "%s has no $end", opened.Text())
		}
		words = append(words, word)
	}
	return words, nil
}

func (s *scanner) fail(message string) error {
	return source.Errorf(s.file.Span(s.start, s.end), "not a VCD file: %s", message)
}
