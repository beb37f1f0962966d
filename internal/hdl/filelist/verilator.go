package filelist

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/source"
)

// Verilator has one search for listed files, modules and headers: through the folders of +incdir+, -I and -y
// in the order of these options, with .v and .sv before the extensions of +libext+. Other tools have one for
// modules and another for headers, and none for listed files.

func (l *lister) verilatorFolders() []searchPath {
	return l.pathsOf(addIncludeDir, addSearchDir, addLibraryFolder)
}

func (l *lister) verilatorExtensions() []string {
	return slices.Concat(defaultExtensions, l.extensions)
}

// searchAsVerilator returns the file that a relative name stands for, or "". The working folder comes last.
func (l *lister) searchAsVerilator(name string) string {
	extensions := append([]string{""}, l.verilatorExtensions()...)
	for _, folder := range append(l.verilatorFolders(), searchPath{path: l.Dir}) {
		for _, extension := range extensions {
			path := filepath.Join(folder.path, name+extension)
			if entry, found := l.entry(path); found && !entry.Dir {
				return source.RealPath(l.files, path)
			}
		}
	}
	return ""
}

// searchListed returns the file that a word names. path is where it is without a search, and wins if it exists.
func (l *lister) searchListed(w word, path string) string {
	name := l.expand(w.asPath().Value)
	// A pattern's match is not searched for, nor a file beside a list in another folder.
	if filepath.IsAbs(name) || l.exists(path) && path != source.RealPath(l.files, filepath.Join(l.Dir, name)) {
		return path
	}
	found := l.searchAsVerilator(name)
	entry, exists := l.entry(path)
	switch {
	case found == "" || found == path:
	case !exists || entry.Dir:
		return found
	case l.differ(path, found):
		l.warnOfVerilator(w.At, w.Text, path, found)
	}
	return path
}

func (l *lister) warnOfVerilator(at source.Span, subject, chosen, other string) {
	l.warn(at, "tools differ on where to find %s: %s is read, but Verilator takes %s, which differs",
		subject, source.Relative(l.Dir, chosen), source.Relative(l.Dir, other))
}

// compareModules warns of each module that Verilator would take from another file. A listed file that has
// the module's name is taken to declare it, so that no library is asked.
func (l *lister) compareModules() {
	if len(l.verilatorFolders()) == 0 {
		return
	}
	var ofFiles, ofFolders []Library
	for _, library := range l.pathsOf(addLibraryFile) {
		ofFiles = append(ofFiles, l.modulesOf(library.path, library.At)...)
	}
	for _, folder := range l.verilatorFolders() {
		ofFolders = append(ofFolders, l.filesOf(folder, l.verilatorExtensions())...)
	}
	var ours []Library
	for _, library := range l.Libraries {
		if library.Module != "" {
			ours = append(ours, library)
		} else {
			ours = append(ours, l.modulesOf(library.Path, library.At)...)
		}
	}
	chosen := firstByModule(ours)
	for _, path := range l.Files {
		delete(chosen, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	}
	// Verilator reads every -v file before it searches.
	for _, theirs := range slices.Concat(ofFiles, ofFolders) {
		if path := chosen[theirs.Module]; path != "" && path != theirs.Path && l.differ(path, theirs.Path) {
			l.warnOfVerilator(theirs.At, "module "+theirs.Module, path, theirs.Path)
		}
		delete(chosen, theirs.Module)
	}
}

func firstByModule(libraries []Library) map[string]string {
	paths := map[string]string{}
	for _, library := range slices.Backward(libraries) {
		paths[library.Module] = library.Path
	}
	return paths
}

var moduleHeader = regexp.MustCompile(`(?m)^[ \t]*module\s+(\w+)`)

// modulesOf lists those that a -v file seems to declare. One that cannot be read is reported when it is needed.
func (l *lister) modulesOf(path string, at source.Span) []Library {
	modules, known := l.modules[path]
	if known {
		return modules
	}
	if file, err := l.files.Read(path); err == nil {
		for _, match := range moduleHeader.FindAllStringSubmatch(file.Text, -1) {
			modules = append(modules, Library{Path: path, Module: match[1], At: at})
		}
	}
	l.modules[path] = modules
	return modules
}

// compareHeaders warns of each header that Verilator would take from a -y folder before an include folder.
func (l *lister) compareHeaders() {
	for _, folder := range l.pathsOf(addLibraryFolder) {
		for _, entry := range l.folder(folder.path) {
			if !hasExtension(entry.Name, headerExtensions) {
				continue
			}
			theirs := source.RealPath(l.files, filepath.Join(folder.path, entry.Name))
			holds := func(dir string) bool { return l.exists(filepath.Join(dir, entry.Name)) }
			chosen := filepath.Join(l.IncludeDirs[slices.IndexFunc(l.IncludeDirs, holds)], entry.Name)
			if l.searchAsVerilator(entry.Name) == theirs && l.differ(chosen, theirs) {
				l.warnOfVerilator(folder.At, entry.Name, chosen, theirs)
			}
		}
	}
}
