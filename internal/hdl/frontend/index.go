package frontend

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"sync"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// index knows where a compilation unit declares what. It does not change once it is built.
type index struct {
	compilation *preprocess.Compilation
	units       map[string][]unit
	// primitives names the user-defined ones, whose instances need have no name.
	primitives svscan.WordSet
	scope      scope
	// hiding holds the problems that may be why a module is missing.
	hiding          []*source.Error
	libraryWarnings []*source.Error
	vhdl            vhdlFiles
}

// file is an expanded file, with its place in the order of reading.
type file struct {
	*preprocess.Text
	order int
}

// unit is a module, interface, package or primitive in expanded text.
type unit struct {
	*svscan.Unit
	file file
}

// position orders all tokens of a compilation unit.
type position struct{ file, token int }

func (p position) compare(other position) int {
	return cmp.Or(p.file-other.file, p.token-other.token)
}

func (p position) before(other position) bool { return p.compare(other) < 0 }

// nameSpan is where the user's text names the unit.
func (u unit) nameSpan() source.Span { return u.file.Origin(u.NameAt).Span() }

func (u unit) text() string { return u.file.Span(u.First, u.Last).Text() }

// indexFor returns the index of the listed files, and of those of the libraries that a top module needs.
func (f *Frontend) indexFor(files source.FS, listing *filelist.Listing, top string) (*index, error) {
	listed, err := f.listedIndex(files, listing)
	if err != nil || len(listing.Libraries) == 0 {
		return listed, err
	}
	extended := listed.fork()
	return extended, extended.loadLibraries(files, listing.Libraries, top)
}

// listedIndex returns the index of the listed files alone, which all readings of a listing share.
func (f *Frontend) listedIndex(files source.FS, listing *filelist.Listing) (*index, error) {
	f.indexing.Lock()
	build, known := f.indexes.Get(listing)
	if !known {
		build = sync.OnceValues(func() (*index, error) { return f.compile(files, listing) })
		f.indexes.Add(listing, build)
	}
	f.indexing.Unlock()
	return build()
}

func (f *Frontend) compile(files source.FS, listing *filelist.Listing) (*index, error) {
	verilog := slices.DeleteFunc(slices.Clone(listing.Files), isVHDL)
	compilation, err := f.preprocessor.Compile(files, verilog, preprocess.Settings{
		Defines:     listing.Defines,
		Undefined:   listing.Undefined,
		IncludeDirs: listing.IncludeDirs,
		WorkingDir:  listing.WorkingDir,
	})
	if err != nil {
		return nil, listing.Explain(files, err)
	}
	x := indexOf(compilation)
	x.vhdl = listedVHDL(files, listing.Files)
	return x, nil
}

// fork returns a copy into which libraries can be loaded.
func (x *index) fork() *index {
	return &index{
		compilation: x.compilation.Fork(),
		units:       cloneLists(x.units),
		primitives:  maps.Clone(x.primitives),
		scope:       x.scope.clone(),
		hiding:      slices.Clone(x.hiding),
		vhdl:        x.vhdl,
	}
}

// cloneLists copies a map so that appending to the copy's lists leaves the original's alone.
func cloneLists[T any](lists map[string][]T) map[string][]T {
	clone := make(map[string][]T, len(lists))
	for name, list := range lists {
		clone[name] = slices.Clip(list)
	}
	return clone
}

func indexOf(compilation *preprocess.Compilation) *index {
	x := &index{compilation: compilation, units: map[string][]unit{}, primitives: svscan.WordSet{}, scope: newScope()}
	for order, text := range compilation.Texts {
		f := file{Text: text, order: order}
		for _, u := range text.Units {
			x.add(unit{Unit: u, file: f})
		}
		x.scope.add(f)
		x.noteHiding(text)
	}
	return x
}

func (x *index) add(u unit) {
	x.units[u.Name] = append(x.units[u.Name], u)
	if u.Keyword == "primitive" {
		x.primitives[u.Name] = true
	}
}

// primitivesIn returns those that a piece names.
func (x *index) primitivesIn(p *piece) (names []string) {
	for i := p.first; len(x.primitives) > 0 && i <= p.last; i++ {
		if name := p.file.Name(i); x.primitives[name] && p.file.Outline.Text(i+1) == "(" {
			names = append(names, name)
		}
	}
	return names
}

func (x *index) noteHiding(text *preprocess.Text) {
	for _, problem := range text.Problems {
		if problem.Harm != preprocess.Local {
			x.hiding = append(x.hiding, problem.Error)
		}
	}
}

// lookup returns the unit of a name, if there is one. A file that is both listed and included gives
// its units twice, which is harmless where they come out the same.
func (x *index) lookup(name string) (_ unit, found bool, err error) {
	units := x.units[name]
	if len(units) == 0 {
		return unit{}, false, nil
	}
	first := units[0]
	for _, other := range units[1:] {
		at := other.nameSpan()
		if at.String() != first.nameSpan().String() {
			return first, true, source.Errorf(at, "%s is also declared at %s", name, first.nameSpan())
		}
		if other.text() != first.text() {
			return first, true, source.Errorf(at, "%s is read twice with different macros, through %s and through %s",
				name, first.file.Listed.File.Path, other.file.Listed.File.Path)
		}
	}
	return first, true, nil
}

// whyMissing returns the problems that may have swallowed a module.
func (x *index) whyMissing(name string) error {
	const mostReasons = 4
	errs := []error{x.vhdl.explain(name)}
	for _, problem := range x.hiding[:min(len(x.hiding), mostReasons)] {
		errs = append(errs, source.Errorf(problem.Span, "%s; the missing module %s may be here", problem.Message, name))
	}
	return errors.Join(errs...)
}

// separable reports whether a parent can be elaborated with only the unit's header. The listed file must
// show that without preprocessing too. This decides in which module a finding within a macro is looked
// for, and so its span, which baselines hold.
func (u unit) separable() bool {
	at := u.file.Origin(u.NameAt)
	if !u.Separable || at.FromMacro {
		return u.Separable
	}
	written := at.Outline.UnitAt(at.Token)
	if written == nil || !written.Separable || at.Outline != u.file.Listed {
		return false
	}
	isTwin := func(other *svscan.Unit) bool { return other != written && other.Name == written.Name }
	return !slices.ContainsFunc(at.Outline.Units, isTwin)
}
