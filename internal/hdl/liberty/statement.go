package liberty

import (
	"strings"

	"masklint/internal/source"
)

// statement is an attribute, or a group whose body is still to be read.
type statement struct {
	name   source.Span
	values []source.Span
	// body is the offset after a group's opening brace, or 0.
	body int
}

func (s statement) is(kind string) bool { return s.name.Text() == kind }

// value returns the first one, or "".
func (s statement) value() string {
	if len(s.values) == 0 {
		return ""
	}
	return strings.TrimSpace(s.values[0].Text())
}

// group holds the statements of one body. Reading a level at a time keeps timing tables, and the cells
// that nobody uses, from costing memory or causing errors.
type group struct {
	statement
	inside []statement
}

func (s statement) open() (group, error) {
	if s.body == 0 {
		return group{statement: s}, nil
	}
	inside, err := scanFrom(s.name.File, s.body).statements('}')
	return group{statement: s, inside: inside}, err
}

// attribute returns the value of the last one of a name. It is unknown if there is none.
func (g group) attribute(name string) (value source.Span) {
	for _, s := range g.inside {
		if s.is(name) && len(s.values) > 0 {
			value = s.values[0]
		}
	}
	return value
}

// text returns an attribute's value, or "".
func (g group) text(name string) string {
	value := g.attribute(name)
	if !value.Known() {
		return ""
	}
	return strings.TrimSpace(value.Text())
}

// statements reads up to a mark.
func (s *scanner) statements(end byte) (list []statement, err error) {
	for s.mark != end {
		if s.mark == ';' {
			s.advance()
			continue
		}
		next, err := s.statement()
		if err != nil {
			return nil, err
		}
		list = append(list, next)
	}
	return list, nil
}

func (s *scanner) statement() (statement, error) {
	if s.mark != 0 {
		return statement{}, s.unexpected("the name of an attribute or a group")
	}
	read := statement{name: s.advance().Span}
	switch s.mark {
	case ':':
		s.advance()
		value, err := s.simpleValue()
		read.values = []source.Span{value}
		return read, err
	case '(':
		s.advance()
		err := s.arguments(&read)
		if err != nil || s.mark != '{' {
			return read, err
		}
		read.body = s.offset
		return read, s.skipBody()
	}
	return read, s.unexpected("a colon or a bracket")
}

// simpleValue reads to the end of the line, since an expression need not be quoted.
func (s *scanner) simpleValue() (source.Span, error) {
	if !s.inValue() {
		return s.Span, s.unexpected("a value")
	}
	value := s.advance().Span
	for s.inValue() && !s.startsLine {
		value.End = s.advance().End
	}
	if s.mark == ':' {
		return value, s.unexpected("a semicolon and a new attribute")
	}
	return value, nil
}

func (s *scanner) inValue() bool { return s.mark == 0 || strings.IndexByte("(),", s.mark) >= 0 }

func (s *scanner) arguments(of *statement) error {
	for s.mark != ')' {
		switch s.mark {
		case 0:
			of.values = append(of.values, s.Span)
		case ',', ':':
		default:
			return s.unexpected("a closing bracket")
		}
		s.advance()
	}
	s.advance()
	return nil
}

func (s *scanner) skipBody() error {
	opening := s.advance()
	for depth := 1; depth > 0; s.advance() {
		switch s.mark {
		case '{':
			depth++
		case '}':
			depth--
		case unclosed:
			return s.unexpected("")
		case endOfFile:
			return source.Errorf(opening.Span, "syntax error: this brace is never closed")
		}
	}
	return nil
}
