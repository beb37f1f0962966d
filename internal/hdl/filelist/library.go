package filelist

import (
	"path/filepath"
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

func (l *lister) addLibraryFile(file word) {
	l.libraryPaths = append(l.libraryPaths, libraryPath{path: l.locateFile(file), at: file.At})
}

func (l *lister) addLibraryFolder(folder word) {
	for _, dir := range l.locateFolders(folder) {
		l.libraryPaths = append(l.libraryPaths, libraryPath{path: dir, isFolder: true, at: folder.At})
	}
}

func (l *lister) addLibraryExtension(extension word) {
	l.extensions = append(l.extensions, extension.Text)
}

// listLibraries puts the files in the order of the search: by option, and within a folder by extension.
func (l *lister) listLibraries() {
	extensions := l.extensions
	if len(extensions) == 0 {
		extensions = defaultExtensions
	}
	for _, library := range l.libraryPaths {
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
