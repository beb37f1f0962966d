package filelist

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/source"
)

// base is where a filelist's relative paths start. Simulators take those of a list read by -F from its
// own folder, and those of one read by -f from where they run, for which the configuration's folder
// stands. Projects are careless of this, so the other place is tried second.
type base uint8

const (
	besideList base = iota
	besideConfiguration
)

// candidates returns the one or two paths that a word may mean and that exist, the likelier first.
// If none exists, it returns the one beside the configuration.
func (l *lister) candidates(w word) []string {
	fromList := l.path(filepath.Dir(w.At.File.Path), w.Value)
	fromConfiguration := l.path(l.Dir, w.Value)
	switch {
	case fromList == fromConfiguration || !l.exists(fromList):
		return []string{fromConfiguration}
	case !l.exists(fromConfiguration):
		return []string{fromList}
	case w.base == besideList:
		return []string{fromList, fromConfiguration}
	}
	return []string{fromConfiguration, fromList}
}

func (l *lister) locateFile(w word) string {
	paths := l.candidates(w)
	if len(paths) > 1 && l.differ(paths[0], paths[1]) {
		l.warnOfTwo(w, paths[0], paths[1])
	}
	return paths[0]
}

// locateFolders returns both folders if both exist. That matters only where they hold one name.
func (l *lister) locateFolders(w word) []string {
	dirs := l.candidates(w)
	if len(dirs) == 1 {
		return dirs
	}
	for _, inside := range l.folder(dirs[0]) {
		chosen := filepath.Join(dirs[0], inside.Name)
		other := filepath.Join(dirs[1], inside.Name)
		if l.mayBeSource(inside) && l.exists(other) && l.differ(chosen, other) {
			l.warnOfTwo(w, chosen, other)
			break
		}
	}
	return dirs
}

var sourceExtensions = []string{".v", ".sv", ".vh", ".svh", ".h", ".inc", ".vi", ".svi"}

// mayBeSource keeps a comparison of folders from their scripts and notes.
func (l *lister) mayBeSource(e source.Entry) bool {
	extension := filepath.Ext(e.Name)
	return !e.Dir && (slices.Contains(sourceExtensions, extension) || slices.Contains(l.extensions, extension))
}

func (l *lister) warnOfTwo(w word, chosen, other string) {
	message := fmt.Sprintf("%s exists beside both the filelist and the configuration: %s is read, and %s differs",
		w.Text, source.Relative(l.Dir, chosen), source.Relative(l.Dir, other))
	l.Warnings = append(l.Warnings, &source.Error{Span: w.At, Message: message})
}

// differ takes a file that cannot be read as different from any other.
func (l *lister) differ(a, b string) bool {
	first, firstErr := l.files.Read(a)
	second, secondErr := l.files.Read(b)
	return firstErr != nil || secondErr != nil || first.Text != second.Text
}

func (l *lister) exists(path string) bool {
	byName := func(e source.Entry, name string) int { return strings.Compare(e.Name, name) }
	_, found := slices.BinarySearchFunc(l.folder(filepath.Dir(path)), filepath.Base(path), byName)
	return found
}

// folder lists one, once. One that cannot be listed holds nothing, and what is then missing is reported.
func (l *lister) folder(dir string) []source.Entry {
	entries, known := l.folders[dir]
	if !known {
		entries, _ = l.files.List(dir)
		l.folders[dir] = entries
	}
	return entries
}
