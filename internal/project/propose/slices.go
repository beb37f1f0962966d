package propose

import (
	"fmt"
	"slices"
	"strings"
)

// cut takes one port as all shares of a secret. It returns nil if a suffix selects nothing.
func (p *port) cut(suffixes []string, by clue) *reading {
	r := &reading{name: bare(p.name), ports: []*port{p}, clue: by}
	for _, suffix := range suffixes {
		positions, err := p.Select(suffix)
		if err != nil {
			return nil
		}
		s := share{selector: p.selector + suffix}
		for _, position := range positions {
			s.wires = append(s.wires, p.wires[position])
		}
		r.shares = append(r.shares, s)
	}
	return r
}

// cuts lists the ways in which one port may hold all shares of a secret.
func (p *port) cuts() (readings []*reading) {
	if p.Element == nil || strings.ContainsAny(p.name, "[.") {
		return nil
	}
	readings = p.cutsAlongDimensions()
	for count := fewestShares; p.isFlat() && count <= mostShares && count < p.Width; count++ {
		if p.Width%count == 0 {
			readings = append(readings, p.cut(p.blocks(count), slicing), p.cut(p.strides(count), slicing))
		}
	}
	return slices.DeleteFunc(readings, func(r *reading) bool { return r == nil })
}

func (p *port) cutsAlongDimensions() (readings []*reading) {
	prefix := ""
	isFound := p.isOneShare() || p.isFlat() && p.isWritten && p.ranges == "" // an enumeration, or another named type
	for array := p.Type; array.Element != nil && array.Element.Fields == nil; array = array.Element {
		length := array.Length()
		if fewestShares <= length && length <= mostShares {
			by := slicing
			if !isFound && (length == fewestShares || p.countsShares()) {
				by = dimension
				isFound = true
			}
			readings = append(readings, p.cut(elements(prefix, min(array.Left, array.Right), length), by))
		}
		prefix += "[*]"
	}
	return readings
}

// isOneShare reports whether a vector is likelier one share than all. Words such as a0 and a1 may be all.
func (p *port) isOneShare() bool {
	return p.isFlat() && (p.isMember() || shareWord.MatchString(p.name) && lastDigit.MatchString(p.name))
}

// countsShares reports whether a port's dimensions are written as just the number of shares.
func (p *port) countsShares() bool {
	isProduct := p.isFlat() && strings.Contains(p.ranges, "*")
	return shareWord.MatchString(p.ranges) && !isProduct
}

func elements(array string, lowest, count int) (suffixes []string) {
	for i := range count {
		suffixes = append(suffixes, fmt.Sprintf("%s[%d]", array, lowest+i))
	}
	return suffixes
}

// blocks cuts a vector into shares that stand one after the other.
func (p *port) blocks(count int) (suffixes []string) {
	width := p.Width / count
	if width == 1 {
		return elements("", min(p.Left, p.Right), count)
	}
	for low := min(p.Left, p.Right); len(suffixes) < count; low += width {
		if p.Left < p.Right {
			suffixes = append(suffixes, fmt.Sprintf("[%d:%d]", low, low+width-1))
		} else {
			suffixes = append(suffixes, fmt.Sprintf("[%d:%d]", low+width-1, low))
		}
	}
	return suffixes
}

// strides cuts a vector in which the shares of each bit stand together.
func (p *port) strides(count int) (suffixes []string) {
	if p.Width == count {
		return p.blocks(count)
	}
	for i := range count {
		suffixes = append(suffixes, fmt.Sprintf("[%d::%d]", min(p.Left, p.Right)+i, count))
	}
	return suffixes
}
