package frontend

import (
	"cmp"
	"maps"
	"slices"

	"masklint/internal/hdl/respell"
	"masklint/internal/source"
)

// stage is the least text that elaborates one module: its own, its children's headers, the packages
// that these name, and the declarations outside units that they can refer to. Comments, spacing and
// other modules are left out, so that editing them changes nothing here.
type stage struct {
	*index
	plan   *plan
	pieces map[position]*piece
	// finished counts the pieces whose needs have been followed.
	finished int
	// entered holds the files whose declarations are all staged.
	entered  map[file]bool
	faults   []fault
	warnings []*source.Error
	*rendering
}

// fault is an error, with the cause of the piece in which it stands.
type fault struct {
	*source.Error
	cause string
	// piece and token say where the front end found it. piece is nil for other faults.
	piece *piece
	token int
	// ofCase is set for a case statement that can be respelt.
	ofCase respell.CaseFault
}

func (x *index) newStage(top unit, plan *plan) *stage {
	s := &stage{index: x, plan: plan, pieces: map[position]*piece{}, entered: map[file]bool{}}
	s.needUnit(top, true, "")
	pieces := s.arrange()
	for _, p := range pieces {
		for _, problem := range p.problems() {
			s.faults = append(s.faults, fault{Error: problem, cause: p.cause})
		}
		if plan.leniency != nil {
			p.respelt = plan.leniency.respell(p, x)
			s.warnOfUnread(p)
		}
	}
	s.rendering = &rendering{order: pieces}
	return s
}

// warnOfUnread warns of what the front end passes over without a trace in its tree.
func (s *stage) warnOfUnread(p *piece) {
	s.warnings = append(s.warnings, s.unreadBindsIn(p)...)
	if equals, found := p.respelt.MemberDefault(); found {
		s.warnings = append(s.warnings, &source.Error{
			Span:    p.file.Origin(equals).Span(),
			Message: "the default value of a member is not read; give the variable an initial value",
		})
	}
}

func (s *stage) needUnit(u unit, whole bool, cause string) {
	wanted := &piece{file: u.file, first: u.First, last: u.HeaderEnd, unit: u.Unit, cause: cause}
	wanted.at = wanted.position()
	if whole {
		wanted.last = u.Last
	}
	s.need(wanted)
	// All that stands between the file's units goes along, so that an error there, such as the rest of
	// a module that ends too early, is seen.
	if whole && cause == "" && !s.entered[u.file] {
		s.entered[u.file] = true
		for _, d := range u.file.Declarations {
			own := declaration{Declaration: d, file: u.file}
			s.needDeclaration(own, own.position(), "")
		}
	}
}

// needDeclaration stages one, at a given place if that comes before its own.
func (s *stage) needDeclaration(d declaration, latest position, cause string) {
	// No check looks at time, and these would have to come before all others.
	if word := d.file.Outline.Text(d.First); word == "timeunit" || word == "timeprecision" {
		return
	}
	wanted := &piece{file: d.file, first: d.First, last: d.Last, declaration: d.Declaration, cause: cause}
	wanted.at = d.position()
	if latest.before(wanted.at) {
		wanted.at = latest
	}
	s.need(wanted)
}

// need stages a piece, or makes a staged one longer, earlier or certain. Each can happen only so often.
func (s *stage) need(wanted *piece) {
	p := s.pieces[wanted.position()]
	switch {
	case p == nil:
		p = wanted
		s.pieces[p.position()] = p
	case wanted.last > p.last, wanted.at.before(p.at), wanted.cause == "" && p.cause != "":
		p.last = max(p.last, wanted.last)
		p.at = slices.MinFunc([]position{p.at, wanted.at}, position.compare)
		p.cause = min(p.cause, wanted.cause)
	default:
		return
	}
	names := append(p.names(), s.primitivesIn(p)...)
	s.followUnits(p, names)
	if !s.scope.empty() {
		for _, name := range s.mentioned(p.file.Outline, p.first, p.last, names) {
			s.followName(p, name)
		}
	}
	s.finished++
	p.finished = s.finished
}

func (s *stage) followUnits(p *piece, names []string) {
	for _, name := range names {
		u, found, err := s.lookup(name)
		for _, placed := range source.Errors(err, source.Span{}) {
			s.faults = append(s.faults, fault{Error: placed, cause: p.cause})
		}
		if found && u.Unit != p.unit {
			s.needUnit(u, s.plan.inline || !u.separable(), p.cause)
		}
	}
}

// followName stages the earlier declarations that may give a name its meaning in a piece.
func (s *stage) followName(p *piece, name string) {
	if later, pulled := s.plan.pulled[name]; pulled && later.Declaration != p.declaration {
		s.needDeclaration(later, p.at, p.cause)
	}
	var own, foreign []supplier
	for _, earlier := range s.suppliers(name) {
		switch {
		case !earlier.position().before(p.position()):
		case earlier.file == p.file:
			own = append(own, earlier)
		default:
			foreign = append(foreign, earlier)
		}
	}
	for _, earlier := range own {
		s.needDeclaration(earlier.declaration, p.at, p.cause)
	}
	if s.plan.contested[name] {
		s.warnOfRivals(name, own, foreign)
		return
	}
	for _, earlier := range foreign {
		s.needDeclaration(earlier.declaration, p.at, cmp.Or(p.cause, name))
	}
}

func (s *stage) warnOfRivals(name string, own, foreign []supplier) {
	for _, rival := range foreign {
		if len(own) > 0 && rival.meaning() != own[0].meaning() {
			s.warnings = append(s.warnings, &source.Error{
				Span: own[0].span(),
				Message: name + " is taken from here, but " + rival.span().String() +
					" supplies it too; the two files cannot be one compilation unit",
			})
			return
		}
	}
}

// arrange returns the pieces in order. A declaration that comes again word for word, as from a header
// without a guard, counts once.
func (s *stage) arrange() (pieces []*piece) {
	sorted := slices.SortedFunc(maps.Values(s.pieces), func(a, b *piece) int {
		return cmp.Or(a.at.compare(b.at), a.finished-b.finished)
	})
	seen := map[string]*piece{}
	for _, p := range sorted {
		d := p.declaration
		if d == nil || len(d.Names.Exact) == 0 && len(d.Wildcards) == 0 {
			pieces = append(pieces, p)
			continue
		}
		if first := seen[p.text()]; first != nil && len(p.problems()) == 0 {
			first.cause = min(first.cause, p.cause)
			continue
		}
		seen[p.text()] = p
		pieces = append(pieces, p)
	}
	return pieces
}
