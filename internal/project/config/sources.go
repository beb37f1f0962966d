package config

import (
	"errors"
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
	// Libraries only supply the modules that no other file declares. They are searched in this order.
	Libraries []Library
	Definitions
	// Warnings say where a path could mean two things.
	Warnings []*source.Error
}

// Library is a file from a filelist's -v, or from a folder of its -y.
type Library struct {
	Path string
	// Module is the only one for which a file of a folder is opened. It is "" for -v.
	Module string
	At     source.Span
}

// Holds reports whether a file is listed, or is in a library.
func (l *Listing) Holds(path string) bool {
	isPath := func(library Library) bool { return library.Path == path }
	return slices.Contains(l.Files, path) || slices.ContainsFunc(l.Libraries, isPath)
}

type lister struct {
	*Config
	Listing
	files source.FS
	// open holds the filelists being read.
	open []string
	// shelves holds the -v and -y options, and extensions those of +libext+, which may come after them.
	shelves    []shelf
	extensions []string
	folders    map[string][]source.Entry
	errs       []error
}

// List expands the sources.
func (c *Config) List(files source.FS) (*Listing, error) {
	l := &lister{Config: c, files: files, folders: map[string][]source.Entry{}}
	l.Defines = map[string]string{}
	for i, name := range c.Sources.Filelists {
		at := c.places.at("/sources/filelists", i)
		l.filelist(l.path(c.Dir(), name, at), besideList, at)
	}
	l.listLibraries()
	for i, pattern := range c.Sources.Files {
		at := c.places.at("/sources/files", i)
		l.Files = append(l.Files, l.glob(c.Dir(), pattern, at)...)
	}
	for i, dir := range c.Sources.IncludeDirs {
		l.IncludeDirs = append(l.IncludeDirs, l.path(c.Dir(), dir, c.places.at("/sources/include_dirs", i)))
	}
	if len(l.errs) > 0 {
		return nil, l.errs[0]
	}
	if err := c.applyDefines(&l.Listing.Definitions); err != nil {
		return nil, err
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
			value = l.expand(value, l.places.at("/sources/env", name), true)
			if strings.HasPrefix(text, use) {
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
