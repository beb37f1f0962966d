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
		x.noteMacros(definer{outline, outline, nil}, map[*svscan.Outline]bool{})
	}
	return x
}

func (x *index) noteMacros(d definer, noted map[*svscan.Outline]bool) {
	if noted[d.file] {
		return
	}
	noted[d.file] = true
	for name := range d.file.Macros {
		x.macros[name] = append(x.macros[name], d)
	}
	follow := func(includes []int, unit *svscan.Unit) {
		for _, token := range includes {
			// An include that cannot be read is reported if its file is staged.
			if header, _ := x.include(d.file, token); header != nil {
				x.noteMacros(definer{header, d.listed, cmp.Or(d.unit, unit)}, noted)
			}
		}
	}
	follow(d.file.Outside.Includes, nil)
	for _, unit := range d.file.Units {
		follow(slices.Concat(unit.Header.Includes, unit.Body.Includes), unit)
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
