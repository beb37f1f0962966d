package vcd

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
)

// Values holds the binary digits of each code, most significant first and perhaps cut short.
type Values map[string]string

// Bit returns '0', '1' or 'x' for a bit of a code, counted from the least significant.
func (v Values) Bit(code string, bit int) byte {
	digits := v[code]
	if digits == "" {
		return 'x'
	}
	// H and L are VHDL's weak levels.
	switch digits[max(len(digits)-1-bit, 0)] {
	case '1', 'H', 'h':
		if bit < len(digits) {
			return '1'
		}
		return '0'
	case '0', 'L', 'l':
		return '0'
	}
	return 'x'
}

// Steps calls visit at the end of each moment with the values of the wanted codes before and after
// it, until visit returns false. Both maps are reused. A dump can be stepped through once.
func (d *Dump) Steps(wanted map[string]bool, visit func(before, after Values) bool) error {
	p := &player{Dump: d, wanted: wanted, before: Values{}, after: Values{}, changed: map[string]bool{}}
	for word := p.next(); len(word) > 0; word = p.next() {
		switch {
		case word[0] != '#':
			if err := p.readChange(word); err != nil {
				return err
			}
		case !bytes.Equal(word, d.moment):
			if !p.endMoment(visit) {
				return nil
			}
			d.moment = append(d.moment[:0], word...)
		}
	}
	d.CutOff = d.CutOff || errors.Is(d.end, io.ErrUnexpectedEOF)
	p.endMoment(visit)
	return d.failure()
}

// Time is that of the moment which Steps is showing, in the dump's own unit.
func (d *Dump) Time() string { return cmp.Or(strings.TrimPrefix(string(d.moment), "#"), "0") }

// player follows the changes of the wanted codes.
type player struct {
	*Dump
	wanted        map[string]bool
	before, after Values
	// changed holds the codes that were set in the present moment.
	changed map[string]bool
	// digits holds a value while its code is read.
	digits []byte
}

// endMoment shows the moment if it set anything, and reports whether to go on.
func (p *player) endMoment(visit func(before, after Values) bool) bool {
	if len(p.changed) > 0 && !visit(p.before, p.after) {
		return false
	}
	for code := range p.changed {
		p.before[code] = p.after[code]
	}
	clear(p.changed)
	return true
}

// The first letters of values. A scalar's code follows at once, and any other's in the next word.
const (
	scalarLetters       = "01xXzZuUwWlLhH-"
	vectorLetters       = "bB"
	realOrStringLetters = "rRsS"
)

// readChange takes the change or the command that starts with a word.
func (p *player) readChange(word []byte) error {
	startsWith := func(letters string) bool { return strings.IndexByte(letters, word[0]) >= 0 }
	switch {
	case startsWith(scalarLetters):
		p.change(word[1:], word[:1])
	case startsWith(vectorLetters):
		p.digits = append(p.digits[:0], word[1:]...)
		p.change(p.next(), p.digits)
	case startsWith(realOrStringLetters):
		p.change(p.next(), []byte("x"))
	case string(word) == "$comment":
		_, ends := p.section()
		p.CutOff = !ends
	case string(word) == "$dumpoff":
		// The standard has each variable dumped as X here, but not every simulator does that.
		for code := range p.wanted {
			p.set(code, "x")
		}
	case !startsWith("$"): // other commands only enclose changes
		return p.fail("expected a change of value")
	}
	return nil
}

func (p *player) change(code, digits []byte) {
	switch {
	case p.atEnd() && (len(code) == 0 || p.startsLongerCode(string(code))):
		p.CutOff = true
	case p.wanted[string(code)]:
		p.set(string(code), string(digits))
	}
}

// startsLongerCode reports whether the last word of a dump may be what is left of another variable's code.
func (p *player) startsLongerCode(code string) bool {
	isLonger := func(v Variable) bool { return v.Code != code && strings.HasPrefix(v.Code, code) }
	return slices.ContainsFunc(p.Variables, isLonger)
}

func (p *player) set(code, digits string) {
	p.after[code] = digits
	p.changed[code] = true
}
