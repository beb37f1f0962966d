package filelist

import (
	"path/filepath"
	"regexp"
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
// If none exists, it returns the likelier one.
func (l *lister) candidates(w word) []string {
	fromConfiguration := l.path(l.Dir, w.Value)
	if w.folder() == l.Dir {
		return []string{fromConfiguration}
	}
	fromList := l.path(w.folder(), w.Value)
	switch {
	case fromList == fromConfiguration:
		return []string{fromConfiguration}
	case !l.exists(fromList) && (l.exists(fromConfiguration) || w.base == besideConfiguration):
		return []string{fromConfiguration}
	case !l.exists(fromConfiguration):
		return []string{fromList}
	case w.base == besideList:
		return []string{fromList, fromConfiguration}
	}
	return []string{fromConfiguration, fromList}
}

func (w word) folder() string { return filepath.Dir(w.At.File.Path) }

var (
	windowsVariable = regexp.MustCompile(`%(\w+)%`)
	windowsDrive    = regexp.MustCompile(`^[A-Za-z]:/`)
	pathEscapes     = strings.NewReplacer(`\ `, " ", `\`, "/", `"`, "")
)

// asPath takes a word's quotes away, and spells it as on Unix.
func (w word) asPath() word {
	text := pathEscapes.Replace(w.Text)
	if strings.Contains(text, "%") {
		text = windowsVariable.ReplaceAllString(text, "$${$1}")
	}
	if strings.HasPrefix(text, "~/") {
		text = "${HOME}" + text[len("~"):]
	}
	return w.with(text)
}

// locateFiles returns the file that a word names, or those that match it.
func (l *lister) locateFiles(written word) []string {
	w := written.asPath()
	if windowsDrive.MatchString(w.Text) && !filepath.IsAbs(w.Text) {
		l.fail(w.At, "%s is on a drive of Windows; start it at the filelist's folder, or at a variable", written.Text)
		return nil
	}
	paths := l.candidates(w)
	if strings.ContainsAny(paths[0], "*?[{") && !l.exists(paths[0]) {
		return l.locateMatches(w)
	}
	if len(paths) > 1 && l.differ(paths[0], paths[1]) {
		l.warnOfTwo(w, paths[0], paths[1])
	}
	return paths[:1]
}

func (l *lister) locateMatches(pattern word) []string {
	chosen, other := l.glob(pattern.folder(), pattern.Value), l.glob(l.Dir, pattern.Value)
	if pattern.base == besideConfiguration {
		chosen, other = other, chosen
	}
	switch {
	case chosen == nil && other == nil:
		l.fail(pattern.At, "no file matches %s", pattern.Text)
	case chosen == nil:
		return other
	case other != nil && !slices.Equal(chosen, other):
		l.warn(pattern.At, "%s matches beside both the filelist and the configuration: %s is read, and %s is not",
			pattern.Text, source.Relative(l.Dir, chosen[0]), source.Relative(l.Dir, other[0]))
	}
	return chosen
}

// locateFolders returns both folders if both exist. That matters only where they hold one name.
func (l *lister) locateFolders(w word) []string {
	dirs := l.candidates(w.asPath())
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

var (
	headerExtensions = []string{".vh", ".svh", ".h", ".inc", ".vi", ".svi"}
	sourceExtensions = slices.Concat(defaultExtensions, headerExtensions)
)

// mayBeSource keeps a comparison of folders from their scripts and notes.
func (l *lister) mayBeSource(e source.Entry) bool {
	extension := filepath.Ext(e.Name)
	return !e.Dir && (slices.Contains(sourceExtensions, extension) || slices.Contains(l.extensions, extension))
}

func (l *lister) warnOfTwo(w word, chosen, other string) {
	l.warn(w.At, "%s exists beside both the filelist and the configuration: %s is read, and %s differs",
		w.Text, source.Relative(l.Dir, chosen), source.Relative(l.Dir, other))
}

// differ takes a file that cannot be read as different from any other.
func (l *lister) differ(a, b string) bool {
	first, firstErr := l.files.Read(a)
	second, secondErr := l.files.Read(b)
	return firstErr != nil || secondErr != nil || first.Text != second.Text
}

func (l *lister) exists(path string) bool {
	_, found := l.entry(path)
	return found
}

func (l *lister) entry(path string) (entry source.Entry, found bool) {
	byName := func(e source.Entry, name string) int { return strings.Compare(e.Name, name) }
	entries := l.folder(filepath.Dir(path))
	at, found := slices.BinarySearchFunc(entries, filepath.Base(path), byName)
	if !found {
		return source.Entry{}, false
	}
	return entries[at], true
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
