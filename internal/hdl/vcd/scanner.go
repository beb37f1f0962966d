package vcd

import (
	"errors"
	"io"

	"masklint/internal/source"
)

const (
	bufferSize = 64 << 10
	// keptWords is more than any declaration has. Only a comment is longer.
	keptWords = 64
	// shownBytes bounds the word that an error quotes, and the blanks before it.
	shownBytes = 200
)

// scanner splits a stream at blanks, and holds one word of it at a time.
type scanner struct {
	path   string
	stream io.Reader
	buffer [bufferSize]byte
	unread []byte
	// end is why the stream gives no more.
	end error

	word []byte
	// line and column, from zero, are those of the word; offset is the column of the next byte.
	line, column, offset int
	afterReturn          bool
}

// fill reports whether there is more to read.
func (s *scanner) fill() bool {
	for len(s.unread) == 0 && s.end == nil {
		var n int
		n, s.end = s.stream.Read(s.buffer[:])
		s.unread = s.buffer[:n]
	}
	return len(s.unread) > 0
}

// next returns the next word, which holds until the next call, or nothing at the end. Of a word
// that is longer than any variable is wide, it may drop the middle.
func (s *scanner) next() []byte {
	s.skipBlanks()
	s.column = s.offset
	s.word = s.word[:0]
	for s.fill() {
		length := 0
		for length < len(s.unread) && s.unread[length] > ' ' {
			length++
		}
		s.word = append(s.word, s.unread[:length]...)
		s.unread = s.unread[length:]
		s.offset += length
		if len(s.word) > 2*maxWidth {
			s.word = append(s.word[:1], s.word[len(s.word)-maxWidth:]...)
		}
		if len(s.unread) > 0 {
			break
		}
	}
	return s.word
}

func (s *scanner) skipBlanks() {
	s.afterReturn = false
	for s.fill() && s.unread[0] <= ' ' {
		blank := s.unread[0]
		s.unread = s.unread[1:]
		s.offset++
		if blank == '\r' || blank == '\n' {
			s.offset = 0
		}
		if blank == '\r' || blank == '\n' && !s.afterReturn {
			s.line++
		}
		s.afterReturn = blank == '\r'
	}
}

// atEnd reports whether the stream ends with the word, which may then be only a part of one.
func (s *scanner) atEnd() bool { return !s.fill() }

// section returns the words up to $end, and whether that came.
func (s *scanner) section() (words []string, ends bool) {
	for word := s.next(); len(word) > 0; word = s.next() {
		if string(word) == "$end" {
			return words, true
		}
		if len(words) < keptWords {
			words = append(words, string(word))
		}
	}
	return words, false
}

// failure returns what kept the stream from being read. A packed one may be cut off like any other.
func (s *scanner) failure() error {
	if s.end == nil || errors.Is(s.end, io.EOF) || errors.Is(s.end, io.ErrUnexpectedEOF) {
		return nil
	}
	return source.Errorf(s.place(), "the dump cannot be read from here on: %v", s.end)
}

func (s *scanner) place() source.Span {
	return source.Excerpt(s.path, s.line, min(s.column, shownBytes), string(s.word[:min(len(s.word), shownBytes)]))
}

func (s *scanner) fail(message string) error {
	return source.Errorf(s.place(), "not a VCD file: %s", message)
}
