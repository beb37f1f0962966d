package filelist

import (
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/source"
)

// Library is a file from a filelist's -v, or from a folder that is searched for modules.
type Library struct {
	Path string
	// Module is the only one for which a file of a folder is opened. It is "" for -v.
	Module string
	At     source.Span
}

// searchPath is the argument of an option that says where to look for modules or headers.
type searchPath struct {
	word
	option action
	path   string
}

var defaultExtensions = []string{".v", ".sv"}

// addSearchPaths keeps the first place of each, since a later one is never reached.
func (l *lister) addSearchPaths(option action, paths []string, w word) {
	for _, path := range paths {
		isKnown := func(known searchPath) bool { return known.option == option && known.path == path }
		if !slices.ContainsFunc(l.searchPaths, isKnown) {
			l.searchPaths = append(l.searchPaths, searchPath{word: w, option: option, path: path})
		}
	}
}

// pathsOf returns those of some options, in the order of the filelists.
func (l *lister) pathsOf(options ...action) []searchPath {
	return slices.DeleteFunc(slices.Clone(l.searchPaths), func(s searchPath) bool {
		return !slices.Contains(options, s.option)
	})
}

// includeFolders lets headers be found in the folders of some options.
func (l *lister) includeFolders(options ...action) {
	for _, folder := range l.pathsOf(options...) {
		if !slices.Contains(l.IncludeDirs, folder.path) {
			l.IncludeDirs = append(l.IncludeDirs, folder.path)
		}
	}
}

// listLibraries puts the files in the order of the search: by option, and within a folder by extension.
// Only Verilator looks for modules in include folders, so those come last.
func (l *lister) listLibraries() {
	extensions := l.extensions
	if len(extensions) == 0 {
		extensions = defaultExtensions
	}
	libraries := l.pathsOf(addLibraryFile, addLibraryFolder)
	for _, library := range slices.Concat(libraries, l.pathsOf(addSearchDir), l.pathsOf(addIncludeDir)) {
		if library.option == addLibraryFile {
			l.Libraries = append(l.Libraries, Library{Path: library.path, At: library.At})
		} else {
			l.Libraries = append(l.Libraries, l.filesOf(library, extensions)...)
		}
	}
}

// filesOf lists a folder's files that have one of some extensions, in the order of those.
func (l *lister) filesOf(folder searchPath, extensions []string) (files []Library) {
	for _, extension := range extensions {
		for _, entry := range l.folder(folder.path) {
			module, matches := strings.CutSuffix(entry.Name, extension)
			if matches && module != "" && !entry.Dir {
				path := source.RealPath(l.files, filepath.Join(folder.path, entry.Name))
				files = append(files, Library{Path: path, Module: module, At: folder.At})
			}
		}
	}
	return files
}
