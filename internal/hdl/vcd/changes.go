package vcd

import "strings"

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
	p := &player{
		scanner: scanner{file: d.file, end: d.body},
		wanted:  wanted,
		before:  Values{},
		after:   Values{},
	}
	moment := ""
	for word := p.next(); word != ""; word = p.next() {
		switch {
		case word[0] != '#':
			if err := p.readChange(word); err != nil {
				return err
			}
		case word != moment:
			moment = word
			if !p.endMoment(visit) {
				return nil
			}
		}
	}
	p.endMoment(visit)
	return nil
}

// player follows the changes of the wanted codes.
type player struct {
	scanner
	wanted        map[string]bool
	before, after Values
	// changed holds the codes that were set in the present moment.
	changed []string
}

// endMoment shows the moment if it set anything, and reports whether to go on.
func (p *player) endMoment(visit func(before, after Values) bool) bool {
	if p.changed != nil && !visit(p.before, p.after) {
		return false
	}
	for _, code := range p.changed {
		p.before[code] = p.after[code]
	}
	p.changed = nil
	return true
}

// The first letters of values. A scalar's code follows at once, and any other's in the next word.
const (
	scalarLetters       = "01xXzZuUwWlLhH-"
	vectorLetters       = "bB"
	realOrStringLetters = "rRsS"
)

// readChange takes the change or the command that starts with a word.
func (p *player) readChange(word string) error {
	letter, rest := word[:1], word[1:]
	switch {
	case word == "$comment":
		_, err := p.section()
		return err
	case word == "$dumpoff":
		// The standard has each variable dumped as X here, but not every simulator does that.
		for code := range p.wanted {
			p.set(code, "x")
		}
	case letter == "$":
		// Other commands only enclose changes.
	case strings.Contains(vectorLetters, letter):
		return p.setNextCode(rest)
	case strings.Contains(realOrStringLetters, letter):
		return p.setNextCode("x")
	case strings.Contains(scalarLetters, letter):
		if p.wanted[rest] {
			p.set(rest, letter)
		}
	default:
		return p.fail("expected a change of value")
	}
	return nil
}

func (p *player) setNextCode(digits string) error {
	code := p.next()
	if code == "" {
		return p.fail("a value has no variable")
	}
	if p.wanted[code] {
		p.set(code, digits)
	}
	return nil
}

func (p *player) set(code, digits string) {
	p.after[code] = digits
	p.changed = append(p.changed, code)
}
