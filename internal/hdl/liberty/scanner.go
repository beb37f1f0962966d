package liberty

import (
	"strings"

	"masklint/internal/source"
)

// token is a word, a string without its quotes, or one mark of punctuation.
type token struct {
	source.Span
	// mark is 0 for a word or a string.
	mark byte
	// startsLine is set after a line break, which may stand for a semicolon.
	startsLine bool
}

const (
	marks = "(){}:;,"
	// endOfFile and unclosed are the marks of the last token. The second is a string or a comment without an end.
	endOfFile = 1
	unclosed  = 2
)

// scanner has the current token of a file.
type scanner struct {
	token
	offset int
}

func scanFrom(file *source.File, offset int) *scanner {
	s := &scanner{token: token{Span: source.Span{File: file}}, offset: offset}
	s.advance()
	return s
}

// advance moves to the next token, and returns the one that was current.
func (s *scanner) advance() token {
	previous := s.token
	s.startsLine = s.skipSpace()
	text := s.File.Text
	rest := text[s.offset:]
	s.Start = s.offset
	s.mark = 0
	switch {
	case rest == "":
		s.mark = endOfFile
	case strings.HasPrefix(rest, "/*"):
		s.mark = unclosed
	case rest[0] == '"':
		s.readString()
		return previous
	case strings.IndexByte(marks, rest[0]) >= 0:
		s.mark = rest[0]
		s.offset++
	default:
		s.offset += wordLength(rest)
	}
	s.End = s.offset
	return previous
}

func (s *scanner) readString() {
	text := s.File.Text
	for end := s.offset + 1; end < len(text); end++ {
		switch text[end] {
		case '\\':
			end++
		case '"':
			s.Start++
			s.End = end
			s.offset = end + 1
			return
		}
	}
	s.mark = unclosed
	s.End = s.Start + 1
}

// wordLength keeps a range such as D[3:0] in one word.
func wordLength(text string) int {
	inRange := false
	for i := 1; i < len(text); i++ {
		c := text[i]
		inRange = c == '[' || inRange && c != ']'
		isMark := strings.IndexByte(marks, c) >= 0 && (c != ':' || !inRange)
		if c <= ' ' || c == '"' || c == '\\' || isMark || strings.HasPrefix(text[i:], "/*") {
			return i
		}
	}
	return len(text)
}

// skipSpace passes over comments too, and reports whether it met a line break that no backslash continues.
func (s *scanner) skipSpace() (broken bool) {
	continued := false
	for s.offset < len(s.File.Text) {
		rest := s.File.Text[s.offset:]
		length := 1
		switch {
		case rest[0] == '\\':
			continued = true
		case rest[0] == '\n' || rest[0] == '\r':
			broken = broken || !continued
		case rest[0] <= ' ':
		case strings.HasPrefix(rest, "//"):
			length = strings.IndexAny(rest, "\r\n")
		case strings.HasPrefix(rest, "/*"):
			inside, _, closed := strings.Cut(rest[len("/*"):], "*/")
			if !closed {
				return broken
			}
			length = len(inside) + len("/**/")
		default:
			return broken
		}
		if length < 0 {
			length = len(rest)
		}
		s.offset += length
	}
	return broken
}

// unexpected is the syntax error at the current token.
func (s *scanner) unexpected(wanted string) error {
	switch s.mark {
	case unclosed:
		return source.Errorf(s.Span, "syntax error: this string or comment does not end")
	case endOfFile:
		return source.Errorf(s.Span, "syntax error: the file ends where %s should stand", wanted)
	}
	return source.Errorf(s.Span, "syntax error: %s should stand here", wanted)
}
