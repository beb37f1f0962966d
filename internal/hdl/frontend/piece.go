package frontend

import (
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/respell"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// piece is a stretch of expanded text that a stage holds: a unit, a child's header, or a declaration.
type piece struct {
	file        file
	first, last int
	// Just one of unit and declaration is set.
	unit        *svscan.Unit
	declaration *svscan.Declaration

	// at is where the piece goes, which is before its own position if earlier text needs it.
	at position
	// finished orders the pieces of one place, each after those that it needs.
	finished int
	// cause is the identifier for which it was taken from another file, or "" if it is certainly needed.
	cause string
	// respelt holds the tokens that the front end is to read otherwise.
	respelt *respell.Text
}

func (p *piece) position() position { return position{file: p.file.order, token: p.first} }

func (p *piece) headerOnly() bool { return p.unit != nil && p.last < p.unit.Last }

func (p *piece) text() string { return p.file.Span(p.first, p.last).Text() }

// names returns the words that may name units.
func (p *piece) names() []string {
	switch {
	case p.unit == nil:
		return named(p.declaration.Uses)
	case p.headerOnly():
		return named(p.unit.Header)
	}
	return named(p.unit.Header, p.unit.Body)
}

// holds reports whether what stands just before a token lies within the piece.
func (p *piece) holds(before int) bool { return p.first < before && before <= p.last }

// betweenUnits reports whether what stands just before a token lies in no unit.
func betweenUnits(text *preprocess.Text, before int) bool {
	u := text.UnitAt(before - 1)
	return u == nil || u.Last < before && isClosed(u)
}

func isClosed(u *svscan.Unit) bool {
	end := "end" + u.Keyword
	return u.Outline.Text(u.Last) == end || u.Outline.Text(u.Last-2) == end
}

// spoiltBy reports whether a problem of its file may have changed the piece. What stands between
// the units of a file was written for those units; but an encrypted part there holds others.
func (p *piece) spoiltBy(problem preprocess.Problem) bool {
	switch {
	case p.holds(problem.Before), problem.Harm == preprocess.Widespread:
		return true
	case p.unit == nil:
		return problem.Before == p.last+1 && p.file.Is(p.last, svscan.Directive)
	case problem.Before == p.last+1 && !p.headerOnly() && !isClosed(p.unit):
		return true
	}
	return problem.Harm == preprocess.Local && betweenUnits(p.file.Text, problem.Before)
}

// problems returns the reasons why the piece cannot be trusted.
func (p *piece) problems() (errs []*source.Error) {
	for _, problem := range p.file.Problems {
		if p.spoiltBy(problem) {
			errs = append(errs, problem.Error)
		}
	}
	if p.unit != nil && !p.file.ModesAt(p.first).SameLogic(p.file.ModesAt(p.last)) {
		errs = append(errs, &source.Error{
			Span:    unit{Unit: p.unit, file: p.file}.nameSpan(),
			Message: "a directive such as `default_nettype or `resetall must stand outside " + p.unit.Name,
		})
	}
	return errs
}

// review hands in the macros and headers that made the piece what it is. Those between units count,
// since a conditional there may have chosen it.
func (p *piece) review(v *preprocess.Review) {
	for i, reference := range p.file.References {
		if p.holds(reference.Before) || betweenUnits(p.file.Text, reference.Before) {
			v.Add(p.file.Text, i)
		}
	}
}

// outlines adds the files in which the piece was written.
func (p *piece) outlines(to map[string]*svscan.Outline) {
	previous := p.file.Listed
	to[previous.File.Path] = previous
	for i := p.first; i <= p.last; i++ {
		if written := p.file.Origin(i).Outline; written != previous {
			to[written.File.Path] = written
			previous = written
		}
	}
}
