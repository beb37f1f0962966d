package config

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/source"
)

const maxFilelists = 4096

var filelistWord = regexp.MustCompile(`(?s)/\*.*?\*/|(?://|#)[^\r\n]*|"[^"\r\n]*"|\S+`)

var optionsWithArgument = []string{"-f", "-F", "-y", "-v", "-timescale", "-top"}

func isComment(word string) bool {
	return strings.HasPrefix(word, "//") || strings.HasPrefix(word, "/*") || strings.HasPrefix(word, "#")
}

// filelist reads one, unless it has been read. Its relative paths are first tried from base.
func (l *lister) filelist(path string, base base, from source.Span) {
	switch {
	case slices.Contains(l.open, path):
		l.fail(from, "the filelist includes itself")
		return
	case len(l.Filelists) >= maxFilelists:
		l.fail(from, "more than %d filelists are read", maxFilelists)
		return
	case slices.Contains(l.Filelists, path):
		return
	}
	file, err := l.files.Read(path)
	if err != nil {
		l.fail(from, "%v", err)
		return
	}
	l.Filelists = append(l.Filelists, path)
	l.open = append(l.open, path)
	l.entries(file, base)
	l.open = l.open[:len(l.open)-1]
}

func (l *lister) entries(file *source.File, base base) {
	option := ""
	for _, match := range filelistWord.FindAllStringIndex(file.Text, -1) {
		at := file.Span(match[0], match[1])
		switch word := strings.Trim(at.Text(), `"`); {
		case isComment(word):
		case option != "":
			l.argument(option, entry{word, base, at})
			option = ""
		case slices.Contains(optionsWithArgument, word):
			option = word
		default:
			l.word(entry{word, base, at})
		}
	}
	if option != "" {
		l.fail(file.Line(file.Lines()), "%s needs an argument", option)
	}
}

func (l *lister) argument(option string, e entry) {
	switch option {
	case "-f":
		l.filelist(l.locateFile(e), besideConfiguration, e.at)
	case "-F":
		l.filelist(l.locateFile(e), besideList, e.at)
	case "-v":
		l.shelves = append(l.shelves, shelf{path: l.locateFile(e), at: e.at})
	case "-y":
		for _, dir := range l.locateFolders(e) {
			l.shelves = append(l.shelves, shelf{path: dir, isFolder: true, at: e.at})
		}
	}
}

func (l *lister) word(e entry) {
	values := strings.FieldsFunc(e.text, func(r rune) bool { return r == '+' })
	switch {
	case strings.HasPrefix(e.text, "+incdir+"):
		for _, dir := range values[1:] {
			l.IncludeDirs = append(l.IncludeDirs, l.locateFolders(entry{dir, e.base, e.at})...)
		}
	case strings.HasPrefix(e.text, "+define+"):
		for _, define := range values[1:] {
			l.define(define, e.at)
		}
	case strings.HasPrefix(e.text, "+libext"):
		l.extensions = append(l.extensions, values[1:]...)
	case e.text == "-sv" || e.text == "-sverilog":
	case strings.HasPrefix(e.text, "+") || strings.HasPrefix(e.text, "-"):
		l.fail(e.at, "unknown filelist option %s", e.text)
	default:
		l.Files = append(l.Files, l.locateFile(e))
	}
}

// shelf is a library's file or folder.
type shelf struct {
	path     string
	isFolder bool
	at       source.Span
}

var defaultExtensions = []string{".v", ".sv"}

// listLibraries puts the files in the order of the search: by option, and within a folder by extension.
func (l *lister) listLibraries() {
	extensions := l.extensions
	if len(extensions) == 0 {
		extensions = defaultExtensions
	}
	for _, s := range l.shelves {
		if !s.isFolder {
			l.Libraries = append(l.Libraries, Library{Path: s.path, At: s.at})
			continue
		}
		for _, extension := range extensions {
			l.listFolder(s, extension)
		}
	}
}

func (l *lister) listFolder(s shelf, extension string) {
	for _, e := range l.folder(s.path) {
		module, matches := strings.CutSuffix(e.Name, extension)
		if matches && module != "" && !e.Dir {
			path := source.RealPath(l.files, filepath.Join(s.path, e.Name))
			l.Libraries = append(l.Libraries, Library{Path: path, Module: module, At: s.at})
		}
	}
}
