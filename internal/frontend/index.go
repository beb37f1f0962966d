package frontend

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/config"
	"masklint/internal/source"
	"masklint/internal/svscan"
)

// index knows which listed file declares what.
type index struct {
	frontend *Frontend
	files    source.FS
	listing  *config.Listing
	units    map[string][]*svscan.Unit
	macros   map[string][]definer
	order    map[*svscan.Outline]int
	// spent marks the guarded files that the listing has certainly read by now, so that including
	// one again sets no macro. It is nil where the guards cannot be trusted.
	spent map[*svscan.Outline]bool
	// unreadable holds the errors of listed files. Any of them might set a macro, so none may be passed over.
	unreadable []error
}

// definer is a file that defines or undefines a macro, with a listed file that is or includes it.
// unit is set where the include stands inside one.
type definer struct {
	file, listed *svscan.Outline
	unit         *svscan.Unit
}

func (f *Frontend) newIndex(files source.FS, listing *config.Listing) *index {
	x := &index{frontend: f, files: files, listing: listing, units: map[string][]*svscan.Unit{},
		macros: map[string][]definer{}, order: map[*svscan.Outline]int{}}
	seen := map[string]bool{}
	var listed []*svscan.Outline
	for i, path := range slices.Concat(listing.Files, listing.LibraryFiles) {
		if seen[path] {
			continue
		}
		seen[path] = true
		outline, err := x.outline(path)
		if err != nil {
			x.unreadable = append(x.unreadable, err)
			continue
		}
		for _, unit := range outline.Units {
			if i < len(listing.Files) || x.units[unit.Name] == nil {
				x.units[unit.Name] = append(x.units[unit.Name], unit)
			}
		}
		x.order[outline] = i
		listed = append(listed, outline)
	}
	for _, x.spent = range []map[*svscan.Outline]bool{{}, nil} {
		clear(x.macros)
		for _, outline := range listed {
			x.noteMacros(definer{outline, outline, nil}, true, map[definer]bool{})
		}
		if x.guardsHold() {
			break
		}
	}
	return x
}

// guardsHold reports whether nothing but its own file sets each guard that was relied on.
func (x *index) guardsHold() bool {
	for o := range x.spent {
		guard := o.Guard()
		_, given := x.listing.Defines[guard]
		if given || x.macros[svscan.AllMacros] != nil || slices.Contains(o.Undefined, guard) || slices.ContainsFunc(x.macros[guard], func(d definer) bool { return d.file != o }) {
			return false
		}
	}
	return true
}

func (x *index) noteMacros(d definer, certain bool, noted map[definer]bool) {
	if noted[d] || x.spent[d.file] {
		return
	}
	if noted[d] = true; certain && x.spent != nil && d.file.Guard() != "" {
		x.spent[d.file] = true
	}
	for name := range d.file.Macros {
		x.macros[name] = append(x.macros[name], d)
	}
	tokens := slices.Clone(d.file.Outside.Includes)
	for _, unit := range d.file.Units {
		tokens = slices.Concat(tokens, unit.Header.Includes, unit.Body.Includes)
	}
	slices.Sort(tokens)
	for _, token := range tokens {
		// An include that cannot be read is reported if its file is staged.
		if header, _ := x.include(d.file, token); header != nil {
			x.noteMacros(definer{header, d.listed, cmp.Or(d.unit, d.file.UnitAt(token))}, certain && !d.file.Conditional(token), noted)
		}
	}
}

func (x *index) outline(path string) (*svscan.Outline, error) {
	file, err := x.files.Read(path)
	if err != nil {
		return nil, err
	}
	return x.frontend.Outline(file), nil
}

// lookup returns the units of a name. There are several only within one file, under conditionals.
func (x *index) lookup(name string) ([]*svscan.Unit, error) {
	units := x.units[name]
	for _, other := range units {
		if other.Outline != units[0].Outline {
			return nil, source.Errorf(other.NameSpan(), "%s is also declared at %s", name, units[0].NameSpan())
		}
	}
	return units, nil
}

// include finds the file that a token names. It returns nil if there is none, which the front end
// reports unless a conditional skips the directive.
func (x *index) include(from *svscan.Outline, token int) (*svscan.Outline, error) {
	name := strings.Trim(from.Text(token), `"`)
	for _, dir := range append([]string{filepath.Dir(from.File.Path)}, x.listing.IncludeDirs...) {
		outline, err := x.outline(source.Resolve(dir, name))
		if !errors.Is(err, fs.ErrNotExist) {
			return outline, errors.Join(toErrors(source.Errors(err, from.Span(token, token)))...)
		}
	}
	return nil, nil
}

func toErrors(placed []*source.Error) (errs []error) {
	for _, err := range placed {
		errs = append(errs, err)
	}
	return errs
}
