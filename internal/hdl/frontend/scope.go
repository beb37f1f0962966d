package frontend

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// declaration is an item outside all units, which belongs to the compilation unit.
type declaration struct {
	*svscan.Declaration
	file file
}

func (d declaration) position() position { return position{file: d.file.order, token: d.First} }

func (d declaration) text() string { return d.file.Span(d.First, d.Last).Text() }

func (d declaration) span() source.Span { return d.file.Origin(d.First).Span() }

// scope holds the declarations of a compilation unit, each list in the order of reading.
type scope struct {
	byName map[string][]declaration
	// byPackage holds the wildcard imports.
	byPackage map[string][]declaration
	// reaching holds the binds and configurations, which change modules from outside.
	reaching []declaration
}

func newScope() scope {
	return scope{byName: map[string][]declaration{}, byPackage: map[string][]declaration{}}
}

func (s *scope) add(f file) {
	for _, d := range f.Declarations {
		if word := f.Outline.Text(d.First); word == "bind" || word == "config" {
			s.reaching = append(s.reaching, declaration{Declaration: d, file: f})
		}
		for name := range d.Names.Exact {
			s.byName[name] = append(s.byName[name], declaration{Declaration: d, file: f})
		}
		for _, name := range d.Wildcards {
			s.byPackage[name] = append(s.byPackage[name], declaration{Declaration: d, file: f})
		}
	}
}

// clone returns a copy to which more can be added.
func (s *scope) clone() scope {
	return scope{byName: cloneLists(s.byName), byPackage: cloneLists(s.byPackage), reaching: slices.Clip(s.reaching)}
}

func (s *scope) empty() bool { return len(s.byName) == 0 && len(s.byPackage) == 0 }

// supplier is a declaration that may give a name its meaning, itself or by importing from a package.
type supplier struct {
	declaration
	// from is the package of a wildcard import.
	from string
}

// meaning is the same for two suppliers of a name that agree.
func (s supplier) meaning() string {
	if s.from != "" {
		return s.from + "::*"
	}
	return s.text()
}

// suppliers returns those of a name, in the order of reading.
func (x *index) suppliers(name string) (found []supplier) {
	for _, key := range append(svscan.Stems(name), name) {
		for _, d := range x.scope.byName[key] {
			if d.Names.Has(name) {
				found = append(found, supplier{declaration: d})
			}
		}
	}
	for from, imports := range x.scope.byPackage {
		if slices.ContainsFunc(x.units[from], func(u unit) bool { return u.Offers().Has(name) }) {
			for _, d := range imports {
				found = append(found, supplier{declaration: d, from: from})
			}
		}
	}
	slices.SortFunc(found, func(a, b supplier) int {
		return cmp.Or(a.position().compare(b.position()), strings.Compare(a.from, b.from))
	})
	return found
}

// mentioned returns the identifiers that a stretch of text may look up in the scopes round it, sorted.
//
// SystemVerilog reaches a declaration of the compilation unit only through a simple identifier or
// through $unit::, and after preprocessing each identifier is a token. The one exception is the
// connection .*, which looks up the names of the child's ports. So a declaration that supplies none
// of these names cannot change what the text means, nor turn one of its names into an implicit net.
func (x *index) mentioned(o *svscan.Outline, first, last int, uses []string) []string {
	names := map[string]bool{}
	if addWords(names, o, first, last) {
		for _, name := range uses {
			for _, child := range x.units[name] {
				addWords(names, child.Outline, child.First, child.HeaderEnd)
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// addWords leaves out the members of packages, and ports that are connected by name. It reports
// whether the text holds .* too.
func addWords(names map[string]bool, o *svscan.Outline, first, last int) (wildcard bool) {
	for i := first; i <= last; i++ {
		wildcard = wildcard || o.Text(i) == "." && o.Text(i+1) == "*"
		operator := i - svscan.ScopeTokens
		ofPackage := o.IsScope(operator) && o.Text(operator-1) != "$unit"
		namedPort := o.Text(i-1) == "." && o.Text(i+1) == "("
		if o.Is(i, svscan.Word) && !ofPackage && !namedPort {
			names[o.Name(i)] = true
		}
	}
	return wildcard
}
