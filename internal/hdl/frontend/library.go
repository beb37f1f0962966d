package frontend

import (
	"fmt"
	"slices"

	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// librarian reads library files as simulators do: after all listed files, and each only once a module
// that it declares is missing. A file that is not needed thus sets no macro.
type librarian struct {
	*index
	files     source.FS
	libraries []filelist.Library
	// tried holds each file's text, as it reads after the number of files in triedAfter.
	tried      map[string]*preprocess.Text
	triedAfter map[string]int
	loaded     map[string]bool
}

// loadLibraries adds the units that are missing below a top module, level by level.
func (x *index) loadLibraries(files source.FS, libraries []filelist.Library, top string) error {
	l := &librarian{
		index:      x,
		files:      files,
		libraries:  libraries,
		tried:      map[string]*preprocess.Text{},
		triedAfter: map[string]int{},
		loaded:     map[string]bool{},
	}
	seen := map[string]bool{}
	todo := []string{top}
	for _, text := range x.compilation.Texts {
		todo = append(todo, text.Outside.Packages...)
	}
	for ; len(todo) > 0; todo = todo[1:] {
		name := todo[0]
		if seen[name] {
			continue
		}
		seen[name] = true
		if err := l.supply(name); err != nil {
			return err
		}
		for _, u := range x.units[name] {
			todo = append(todo, named(u.file.Outside, u.Header, u.Body)...)
		}
	}
	for _, library := range libraries {
		if text := l.tried[library.Path]; text != nil {
			x.noteHiding(text)
		}
	}
	return nil
}

// named returns the words that may name units.
func named(all ...svscan.Uses) (names []string) {
	for _, uses := range all {
		names = slices.Concat(names, uses.Packages, uses.Modules)
	}
	return names
}

// supply loads the first library file that declares a unit, unless that is known.
func (l *librarian) supply(name string) error {
	for _, library := range l.libraries {
		if l.units[name] != nil {
			break
		}
		if l.loaded[library.Path] || library.Module != "" && library.Module != name {
			continue
		}
		text, err := l.try(library.Path)
		if err != nil {
			return source.Errors(err, library.At)[0]
		}
		if slices.ContainsFunc(text.Units, func(u *svscan.Unit) bool { return u.Name == name }) {
			l.load(library.Path)
			l.warnOfHidden(name, library.Path)
		}
	}
	return nil
}

func (l *librarian) try(path string) (*preprocess.Text, error) {
	written, err := l.files.Read(path)
	if err != nil {
		return nil, err
	}
	if l.tried[path] == nil || l.triedAfter[path] != len(l.compilation.Texts) {
		l.tried[path] = l.compilation.Try(written)
		l.triedAfter[path] = len(l.compilation.Texts)
	}
	return l.tried[path], nil
}

// warnOfHidden says where a library may stand in for a module that a listed file holds out of sight.
func (l *librarian) warnOfHidden(name, path string) {
	if len(l.hiding) == 0 {
		return
	}
	problem := l.hiding[0]
	message := fmt.Sprintf("%s; module %s may be here, but is taken from %s", problem.Message, name, path)
	l.libraryWarnings = append(l.libraryWarnings, &source.Error{Span: problem.Span, Message: message})
}

// load makes a file's units known, but none takes the place of another file's.
func (l *librarian) load(path string) {
	f := file{Text: l.tried[path], order: len(l.compilation.Texts)}
	l.compilation.Append(f.Text)
	l.loaded[path] = true
	l.scope.add(f)
	for _, u := range f.Units {
		if known := l.units[u.Name]; known == nil || known[0].file == f {
			l.add(unit{Unit: u, file: f})
		}
	}
}
