package frontend

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"masklint/internal/svscan"
)

// stage is the least text that elaborates one module, under generated names. Comments, spacing
// and other modules are left out, so that editing them changes nothing here; and no name of the
// user's reaches Yosys outside SystemVerilog text.
type stage struct {
	*index
	// whole is true for a unit that is staged in full, and false for a child of which only the header is.
	whole  map[*svscan.Unit]bool
	inline bool
	listed []*svscan.Outline
	// early files go before all others.
	early    map[*svscan.Outline]bool
	visited  map[*svscan.Outline]bool
	includes map[includeAt]*svscan.Outline
	included []*svscan.Outline
	// wanted holds each macro that staged text tests or, if true, expands.
	wanted   map[string]bool
	defined  map[string][]*svscan.Uses
	followed map[*svscan.Uses]bool
	staged   map[string]*stagedFile
	errs     []error
}

type includeAt struct {
	outline *svscan.Outline
	token   int
}

// newStage stages a module. With inline, its children are elaborated with it. The loose
// declarations of some files go before it.
func (x *index) newStage(units []*svscan.Unit, inline bool, loose []*svscan.Outline) (*stage, error) {
	s := &stage{index: x, inline: inline, whole: map[*svscan.Unit]bool{}, visited: map[*svscan.Outline]bool{}, early: map[*svscan.Outline]bool{},
		includes: map[includeAt]*svscan.Outline{}, defined: map[string][]*svscan.Uses{}, wanted: map[string]bool{svscan.AllMacros: false}, followed: map[*svscan.Uses]bool{}, staged: map[string]*stagedFile{}}
	for _, o := range loose {
		s.early[o] = true
		s.needFile(o)
	}
	s.need(units, true)
	s.needMacros()
	// Without a guard, a file that is both listed and included would declare its units twice.
	s.listed = slices.DeleteFunc(s.listed, func(o *svscan.Outline) bool {
		return slices.Contains(s.included, o) && o.Guard() == "" && len(o.Units) > 0
	})
	slices.SortFunc(s.listed, func(a, b *svscan.Outline) int { return s.rank(a) - s.rank(b) })
	for i, outline := range s.listed {
		s.render(fmt.Sprintf("f%d.sv", i), outline, false)
	}
	for i, outline := range s.included {
		s.render(fmt.Sprintf("i%d.svh", i), outline, true)
	}
	return s, errors.Join(s.errs...)
}

// rank keeps the order of the listing, on which macros depend. Packages may come in any order.
func (s *stage) rank(o *svscan.Outline) int {
	if s.early[o] {
		return s.order[o] - len(s.listing.Files) - len(s.listing.LibraryFiles)
	}
	return s.order[o]
}

func (s *stage) need(units []*svscan.Unit, whole bool) {
	for _, unit := range units {
		if had, ok := s.whole[unit]; ok && (had || !whole) {
			continue
		}
		s.whole[unit] = whole
		s.needFile(unit.Outline)
		if s.use(unit.Outline, &unit.Header); whole {
			s.use(unit.Outline, &unit.Body)
		}
	}
}

// needFile stages a listed file, without its units.
func (s *stage) needFile(o *svscan.Outline) {
	if _, listed := s.order[o]; listed && !slices.Contains(s.listed, o) {
		s.listed = append(s.listed, o)
	}
	s.enter(o)
}

func (s *stage) enter(o *svscan.Outline) {
	if s.visited[o] {
		return
	}
	s.visited[o] = true
	for name, uses := range o.Macros {
		s.defined[name] = append(s.defined[name], uses)
	}
	s.use(o, &o.Outside)
	// A unit that is left out keeps its definitions, and so the conditions round them.
	for i := 0; len(o.Macros) > 0 && i < len(o.Units); i++ {
		s.use(o, &svscan.Uses{Conditions: slices.Concat(o.Units[i].Header.Conditions, o.Units[i].Body.Conditions)})
	}
}

func (s *stage) use(o *svscan.Outline, uses *svscan.Uses) {
	for _, token := range uses.Includes {
		header, err := s.include(o, token)
		if s.errs = append(s.errs, err); header == nil {
			continue
		}
		if s.includes[includeAt{o, token}] = header; !slices.Contains(s.included, header) {
			s.included = append(s.included, header)
			s.enter(header)
			s.need(header.Units, true)
		}
	}
	for i, name := range slices.Concat(uses.Macros, uses.Conditions) {
		s.wanted[name] = s.wanted[name] || i < len(uses.Macros)
	}
	for _, name := range slices.Concat(uses.Packages, uses.Modules) {
		units, err := s.lookup(name)
		if s.errs = append(s.errs, err); units != nil {
			s.need(units, s.inline || len(units) > 1 || !units[0].Separable)
		}
	}
}

// needMacros stages what sets each wanted macro, up to the last staged file, since a macro reaches
// every later file. What it stages may want more.
func (s *stage) needMacros() {
	size := func() int { return len(s.listed) + len(s.included) + len(s.wanted) + len(s.followed) + len(s.whole) }
	for before := -1; before != size(); {
		before = size()
		last := 0
		for _, o := range s.listed {
			last = max(last, s.rank(o))
		}
		for _, name := range slices.Sorted(maps.Keys(s.wanted)) {
			s.needMacro(name, last)
		}
	}
}

func (s *stage) needMacro(name string, last int) {
	stageDefiner := func(d definer) {
		if s.needFile(d.listed); d.unit != nil {
			s.need([]*svscan.Unit{d.unit}, true)
		}
	}
	definers := s.macros[name]
	for _, d := range definers {
		if s.order[d.listed] <= last {
			stageDefiner(d)
		}
	}
	// One that is expanded, not just tested, may also come from a later file, as globs have no useful order.
	if _, given := s.listing.Defines[name]; s.wanted[name] && !given && s.defined[name] == nil && definers != nil {
		s.early[definers[0].listed] = true
		stageDefiner(definers[0])
	}
	for _, body := range s.defined[name] {
		if !s.followed[body] {
			s.followed[body] = true
			s.use(nil, body) // a macro's body has no includes
		}
	}
}
