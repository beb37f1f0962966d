// Package vcd reads value change dumps, as IEEE 1364 defines them.
package vcd

import (
	"strconv"
	"strings"

	"masklint/internal/source"
)

const maxWidth = 1 << 20

// Variable is a signal, or some of its bits.
type Variable struct {
	// Scope is the path of its module, and Name may end in an index or a range.
	Scope, Name string
	Width       int
	// Code stands for it in the changes. Several variables may have one.
	Code string
}

// Dump is a file whose declarations have been read.
type Dump struct {
	Variables []Variable

	file *source.File
	body int
}

type scanner struct {
	file       *source.File
	start, end int
}

// next returns the next word, or "" at the end.
func (s *scanner) next() string {
	text := s.file.Text
	for s.start = s.end; s.start < len(text) && text[s.start] <= ' '; {
		s.start++
	}
	for s.end = s.start; s.end < len(text) && text[s.end] > ' '; {
		s.end++
	}
	return text[s.start:s.end]
}

// section returns the words up to $end.
func (s *scanner) section() (words []string, err error) {
	opened := s.file.Span(s.start, s.end)
	for word := s.next(); word != "$end"; word = s.next() {
		if words = append(words, word); word == "" {
			return nil, source.Errorf(opened, "%s has no $end", opened.Text())
		}
	}
	return words, nil
}

func (s *scanner) fail(message string) error {
	return source.Errorf(s.file.Span(s.start, s.end), "not a VCD file: %s", message)
}

// Parse reads the declarations of a dump.
func Parse(file *source.File) (*Dump, error) {
	d, s := &Dump{file: file}, &scanner{file: file}
	var scopes []string
	for {
		keyword := s.next()
		if !strings.HasPrefix(keyword, "$") {
			return nil, s.fail("expected a declaration")
		}
		words, err := s.section()
		switch {
		case err != nil:
			return nil, err
		case keyword == "$enddefinitions":
			d.body = s.end
			return d, nil
		case keyword == "$scope" && len(words) > 0 && len(scopes) < 1024:
			scopes = append(scopes, words[len(words)-1])
		case keyword == "$upscope" && len(scopes) > 0:
			scopes = scopes[:len(scopes)-1]
		case keyword == "$var" && len(words) >= 4:
			width, err := strconv.Atoi(words[1])
			if err != nil || width < 0 || width > maxWidth {
				return nil, s.fail("a variable has no width")
			}
			d.Variables = append(d.Variables, Variable{strings.Join(scopes, "."), strings.TrimPrefix(strings.Join(words[3:], ""), `\`), width, words[2]})
		case keyword == "$scope" || keyword == "$upscope" || keyword == "$var":
			return nil, s.fail("malformed " + keyword)
		}
	}
}

// Values holds the binary digits of each code, most significant first and perhaps cut short.
type Values map[string]string

// Bit returns '0', '1' or 'x' for a bit of a code, counted from the least significant.
func (v Values) Bit(code string, bit int) byte {
	digits := v[code]
	if digits == "" {
		return 'x'
	}
	digit := digits[max(len(digits)-1-bit, 0)]
	switch {
	case digit != '0' && digit != '1':
		return 'x'
	case bit >= len(digits):
		return '0'
	}
	return digit
}

// Steps calls visit at the end of each moment with the values of the wanted codes before and after
// it, until visit returns false. Both maps are reused.
func (d *Dump) Steps(wanted map[string]bool, visit func(before, after Values) bool) error {
	s, before, after := &scanner{file: d.file, end: d.body}, Values{}, Values{}
	var changed []string
	for moment := ""; ; {
		word, code, digits := s.next(), "", ""
		switch {
		case word == "" || word[0] == '#':
			if word != "" && word == moment {
				continue
			}
			if moment = word; changed != nil && !visit(before, after) || word == "" {
				return nil
			}
			for _, code := range changed {
				before[code] = after[code]
			}
			changed = nil
		case word == "$comment":
			if _, err := s.section(); err != nil {
				return err
			}
		case word == "$dumpoff":
			// The standard has each variable dumped as X here, but not every simulator does that.
			for code := range wanted {
				after[code], changed = "x", append(changed, code)
			}
		case word[0] == '$':
		case strings.IndexByte("bBrRsS", word[0]) >= 0:
			if code, digits = s.next(), word[1:]; word[0]|0x20 != 'b' {
				digits = "x"
			}
			if code == "" {
				return s.fail("a value has no variable")
			}
		case strings.IndexByte("01xXzZuUwWlLhH-", word[0]) >= 0:
			code, digits = word[1:], word[:1]
		default:
			return s.fail("expected a change of value")
		}
		if wanted[code] {
			after[code], changed = digits, append(changed, code)
		}
	}
}
