package config

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"masklint/internal/source"
)

// Listing is what [sources] comes to, with globs and filelists expanded. Paths are canonical.
type Listing struct {
	Files, IncludeDirs, Filelists []string
	// LibraryFiles only supply the modules that no other file declares.
	LibraryFiles []string
	Defines      map[string]string
}

type lister struct {
	*Config
	Listing
	files source.FS
	open  []string // the filelists being read
	errs  []error
}

// List expands the sources.
func (c *Config) List(files source.FS) (*Listing, error) {
	l := &lister{Config: c, files: files, Listing: Listing{Defines: map[string]string{}}}
	for i, name := range c.Sources.Filelists {
		at := c.places.at("/sources/filelists", i)
		l.filelist(l.path(c.Dir(), name, at), at)
	}
	for i, pattern := range c.Sources.Files {
		at := c.places.at("/sources/files", i)
		l.Files = append(l.Files, l.glob(c.Dir(), pattern, at)...)
	}
	for i, dir := range c.Sources.IncludeDirs {
		l.IncludeDirs = append(l.IncludeDirs, l.path(c.Dir(), dir, c.places.at("/sources/include_dirs", i)))
	}
	for name, value := range c.Sources.Defines {
		l.Defines[name] = fmt.Sprint(value)
	}
	if len(l.errs) > 0 {
		return nil, l.errs[0]
	}
	return &l.Listing, nil
}

// Path returns the canonical form of a path that stands at some place in the configuration.
func (c *Config) Path(files source.FS, name string, at source.Span) (string, error) {
	l := &lister{Config: c, files: files}
	path := l.path(c.Dir(), name, at)
	return path, errors.Join(l.errs...)
}

func (l *lister) fail(at source.Span, format string, args ...any) {
	l.errs = append(l.errs, source.Errorf(at, format, args...))
}

var variable = regexp.MustCompile(`\$(?:(\w+)|\{(\w+)\}|\((\w+)\))`)

// Variables lists the variables that a text uses.
func Variables(text string) (names []string) {
	for _, use := range variable.FindAllString(text, -1) {
		names = append(names, strings.Trim(use, "${}()"))
	}
	return names
}

var globSyntax = regexp.MustCompile(`[][*?{}\\]`)

// EscapePattern returns the pattern that matches just one path.
func EscapePattern(path string) string { return globSyntax.ReplaceAllString(path, `\$0`) }

// expand puts in variables. One from the env table that starts a path is relative to the configuration.
func (l *lister) expand(text string, at source.Span, inTable bool) string {
	return variable.ReplaceAllStringFunc(text, func(use string) string {
		name := strings.Trim(use, "${}()")
		if value, ok := l.Sources.Env[name]; ok && !inTable {
			if value = l.expand(value, l.places.at("/sources/env", name), true); strings.HasPrefix(text, use) {
				return source.Resolve(l.Dir(), value)
			}
			return value
		}
		value, ok := l.files.Variable(name)
		if !ok {
			l.fail(at, "variable %s is set neither in sources.env nor in the environment", name)
		}
		return value
	})
}

func (l *lister) path(dir, name string, at source.Span) string {
	return source.RealPath(l.files, source.Resolve(dir, l.expand(name, at, false)))
}

const maxGlobDepth = 24

func (l *lister) glob(dir, pattern string, at source.Span) []string {
	base, rest := doublestar.SplitPattern(filepath.ToSlash(l.expand(pattern, at, false)))
	root := source.Resolve(dir, base)
	var found []string
	followed, recursive := map[string]bool{}, strings.Contains(rest, "**")
	var walk func(folder, real string, depth int)
	walk = func(folder, real string, depth int) {
		entries, _ := l.files.List(filepath.Join(root, folder)) // reported below as no match
		for _, e := range entries {
			name, path := filepath.Join(folder, e.Name), filepath.Join(real, e.Name)
			if e.Link {
				path = source.RealPath(l.files, path)
			}
			if !e.Dir && doublestar.MatchUnvalidated(rest, filepath.ToSlash(name)) {
				found = append(found, path)
			}
			// Links may lead upward, or round in a ring.
			endless := recursive && e.Link && (followed[path] || source.Within(real, path))
			if e.Dir && depth > 0 && e.Name[0] != '.' && !endless {
				followed[path] = followed[path] || e.Link
				walk(name, path, depth-1)
			}
		}
	}
	if recursive {
		walk("", source.RealPath(l.files, root), maxGlobDepth)
	} else {
		walk("", source.RealPath(l.files, root), strings.Count(rest, "/"))
	}
	if found == nil {
		l.fail(at, "no file matches %s", pattern)
	}
	return found
}

const maxFilelists = 4096

var filelistWord = regexp.MustCompile(`(?s)/\*.*?\*/|(?://|#)[^\r\n]*|"[^"\r\n]*"|\S+`)

func (l *lister) filelist(path string, from source.Span) {
	if slices.Contains(l.open, path) {
		l.fail(from, "the filelist includes itself")
		return
	}
	if len(l.Filelists) >= maxFilelists {
		l.fail(from, "more than %d filelists are read", maxFilelists)
		return
	}
	if slices.Contains(l.Filelists, path) {
		return
	}
	file, err := l.files.Read(path)
	if err != nil {
		l.fail(from, "%v", err)
		return
	}
	l.open, l.Filelists = append(l.open, path), append(l.Filelists, path)
	option := ""
	for _, match := range filelistWord.FindAllStringIndex(file.Text, -1) {
		at := file.Span(match[0], match[1])
		switch word := strings.Trim(at.Text(), `"`); {
		case strings.HasPrefix(word, "//") || strings.HasPrefix(word, "/*") || strings.HasPrefix(word, "#"):
		case option == "" && slices.Contains([]string{"-f", "-F", "-y", "-v", "-timescale", "-top"}, word):
			option = word
		default:
			l.entry(option, word, at)
			option = ""
		}
	}
	if option != "" {
		l.fail(file.Line(file.Lines()), "%s needs an argument", option)
	}
	l.open = l.open[:len(l.open)-1]
}

func (l *lister) entry(option, word string, at source.Span) {
	// Tools differ on whether a path starts at the filelist or at the project, so both are tried.
	locate := func(name string) string {
		beside := l.path(filepath.Dir(at.File.Path), name, at)
		if entries, _ := l.files.List(filepath.Dir(beside)); slices.ContainsFunc(entries, func(e source.Entry) bool { return e.Name == filepath.Base(beside) }) {
			return beside
		}
		return l.path(l.Dir(), name, at)
	}
	values := strings.FieldsFunc(word, func(r rune) bool { return r == '+' })
	switch {
	case option == "-f" || option == "-F":
		l.filelist(locate(word), at)
	case option == "-v":
		l.LibraryFiles = append(l.LibraryFiles, locate(word))
	case option == "-y":
		entries, _ := l.files.List(locate(word)) // a module that is then missing is reported
		for _, e := range entries {
			if ext := filepath.Ext(e.Name); !e.Dir && (ext == ".v" || ext == ".sv") {
				l.LibraryFiles = append(l.LibraryFiles, l.path(locate(word), e.Name, at))
			}
		}
	case strings.HasPrefix(word, "+incdir+"):
		for _, dir := range values[1:] {
			l.IncludeDirs = append(l.IncludeDirs, locate(dir))
		}
	case strings.HasPrefix(word, "+define+"):
		for _, define := range values[1:] {
			name, value, _ := strings.Cut(define, "=")
			l.Defines[name] = cmp.Or(value, "1")
		}
	case option != "" || strings.HasPrefix(word, "+libext") || word == "-sv" || word == "-sverilog":
	case strings.HasPrefix(word, "+") || strings.HasPrefix(word, "-"):
		l.fail(at, "unknown filelist option %s", word)
	default:
		l.Files = append(l.Files, locate(word))
	}
}
