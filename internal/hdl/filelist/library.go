package filelist

import (
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/source"
)

// Library is a file from a filelist's -v, or from a folder of its -y.
type Library struct {
	Path string
	// Module is the only one for which a file of a folder is opened. It is "" for -v.
	Module string
	At     source.Span
}

// libraryPath is the argument of a -v or a -y.
type libraryPath struct {
	path     string
	isFolder bool
	at       source.Span
}

var defaultExtensions = []string{".v", ".sv"}

func (l *lister) addLibraryFiles(pattern word) {
	for _, path := range l.locateFiles(pattern) {
		l.libraryPaths = append(l.libraryPaths, libraryPath{path: path, at: pattern.At})
	}
}

func (l *lister) addLibraryFolder(folder word) {
	for _, dir := range l.locateFolders(folder) {
		l.libraryPaths = append(l.libraryPaths, libraryPath{path: dir, isFolder: true, at: folder.At})
	}
}

// addSearchDir takes the folder of a -I, in which Verilator looks for modules as well as for headers.
func (l *lister) addSearchDir(folder word) {
	for _, dir := range l.locateFolders(folder) {
		l.IncludeDirs = append(l.IncludeDirs, dir)
		l.searchDirs = append(l.searchDirs, libraryPath{path: dir, isFolder: true, at: folder.At})
	}
}

// includeLibraryFolders lets headers be found in the folders of -y, as in Verilator, once all others have failed.
func (l *lister) includeLibraryFolders() {
	for _, library := range l.libraryPaths {
		if library.isFolder && !slices.Contains(l.IncludeDirs, library.path) {
			l.IncludeDirs = append(l.IncludeDirs, library.path)
		}
	}
}

// listLibraries puts the files in the order of the search: by option, and within a folder by extension.
func (l *lister) listLibraries() {
	extensions := l.extensions
	if len(extensions) == 0 {
		extensions = defaultExtensions
	}
	for _, library := range slices.Concat(l.libraryPaths, l.searchDirs) {
		if !library.isFolder {
			l.Libraries = append(l.Libraries, Library{Path: library.path, At: library.at})
			continue
		}
		for _, extension := range extensions {
			l.listLibraryFolder(library, extension)
		}
	}
}

func (l *lister) listLibraryFolder(library libraryPath, extension string) {
	for _, entry := range l.folder(library.path) {
		module, matches := strings.CutSuffix(entry.Name, extension)
		if matches && module != "" && !entry.Dir {
			path := source.RealPath(l.files, filepath.Join(library.path, entry.Name))
			l.Libraries = append(l.Libraries, Library{Path: path, Module: module, At: library.at})
		}
	}
}
