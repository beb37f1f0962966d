package frontend

import (
	"regexp"
	"slices"

	"masklint/internal/svscan"
)

// Declarations outside any module or package reach the files that follow. Which of them a module
// means shows only once the front end has missed a name, or has taken it for an implicit net.

const maxLooseFiles = 16

var undeclared = regexp.MustCompile(`^use of undeclared identifier '([^']+)'`)

func (e *elaboration) missing() []string {
	names := slices.Clone(e.ImplicitNets)
	for _, d := range e.diagnostics {
		if match := undeclared.FindStringSubmatch(d.Message); match != nil {
			names = append(names, match[1])
		}
	}
	return names
}

// provider returns the first listed file that is not staged and whose loose text offers one of some names.
func (s *stage) provider(names []string) (first *svscan.Outline) {
	for o, order := range s.order {
		if names != nil && !s.visited[o] && (first == nil || order < s.order[first]) && s.offers(o, names, map[*svscan.Outline]bool{}) {
			first = o
		}
	}
	return first
}

// declares reports whether a package's text gives one of some names a value or a type.
func declares(unit *svscan.Unit, names []string) bool {
	for o, i := unit.Outline, unit.First; i < unit.Last; i++ {
		if o.Declares(i) && slices.Contains(names, o.Text(i)) {
			return true
		}
	}
	return false
}

func (x *index) offers(o *svscan.Outline, names []string, seen map[*svscan.Outline]bool) bool {
	if o == nil || seen[o] {
		return false
	}
	seen[o] = true
	if slices.ContainsFunc(names, func(name string) bool { return o.LooseWords[name] }) {
		return true
	}
	for _, imported := range o.Outside.Packages {
		if slices.ContainsFunc(x.units[imported], func(u *svscan.Unit) bool { return declares(u, names) }) {
			return true
		}
	}
	return slices.ContainsFunc(o.Outside.Includes, func(token int) bool {
		header, _ := x.include(o, token) // one that cannot be read offers nothing
		return x.offers(header, names, seen)
	})
}
