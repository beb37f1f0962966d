package filelist

import (
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/source"
)

const (
	maxFilelists = 4096
	maxNesting   = 64
)

var (
	listExtensions = []string{".f", ".vf", ".vc", ".flist", ".scr"}
	// foreignExtensions are those of what only a simulation takes: C code, its libraries, and Verilator's settings.
	foreignExtensions = []string{".c", ".cc", ".cpp", ".cxx", ".a", ".o", ".so", ".dll", ".dylib", ".vlt", ".tcl"}
)

func hasExtension(name string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// namesInput reports whether a word looks like a source file or a filelist.
func namesInput(text string) bool {
	return hasExtension(text, sourceExtensions) || hasExtension(text, listExtensions)
}

// readFilelist reads one, whose relative paths are first tried from base. Of one that has been read, only
// the settings come again.
func (l *lister) readFilelist(path string, base base, from source.Span) {
	switch {
	case slices.Contains(l.open, path):
		l.fail(from, "the filelist includes itself")
		return
	case len(l.Filelists) >= maxFilelists:
		l.fail(from, "more than %d filelists are read", maxFilelists)
		return
	case len(l.open) >= maxNesting:
		l.fail(from, "filelists are nested more than %d deep", maxNesting)
		return
	case slices.Contains(l.Filelists, path):
		l.settings = append(l.settings, l.settingsOf[path]...)
		return
	}
	file, err := l.files.Read(path)
	if err != nil {
		l.errs = append(l.errs, l.unreadable(path, from, err))
		return
	}
	words, err := splitWords(file, base)
	if err != nil {
		l.errs = append(l.errs, err)
		return
	}
	l.Filelists = append(l.Filelists, path)
	l.open = append(l.open, path)
	first := len(l.settings)
	l.readWords(l.withHeldOptions(words))
	l.settingsOf[path] = lastOfEach(l.settings[first:])
	l.settings = append(l.settings[:first], l.settingsOf[path]...)
	l.open = l.open[:len(l.open)-1]
}

// withHeldOptions replaces each variable that stands alone, and holds options or nothing, by those.
func (l *lister) withHeldOptions(words []word) (all []word) {
	for _, w := range words {
		if !strings.HasPrefix(w.Text, "$") || variableUse.FindString(w.Text) != w.Text {
			all = append(all, w)
			continue
		}
		text, isSet := l.variable(w.Text)
		held := w.with(strings.TrimSpace(text))
		if isSet && (held.isOption() || held.Text == "" && !followsPathOption(all)) {
			all = append(all, wordsWithin(held)...)
		} else {
			all = append(all, w)
		}
	}
	return all
}

// followsPathOption reports whether the next word is an argument, which must stay one even if it is empty.
func followsPathOption(before []word) bool {
	if len(before) == 0 {
		return false
	}
	_, acts := actions[canonicalOption(before[len(before)-1].Text)]
	return acts
}

// wordsWithin returns the words that one holds, all at its place.
func wordsWithin(w word) (words []word) {
	for _, text := range splitAt(w.Text, " \t\r\n") {
		if quotation.MatchString(text) {
			text = withoutOpeningQuotes(text)
		}
		words = append(words, w.with(text))
	}
	return words
}

// readWords stops at the first error, from which others may follow.
func (l *lister) readWords(words []word) {
	for len(words) > 0 && l.errs == nil {
		w := words[0]
		words = words[1:]
		switch {
		case strings.HasPrefix(w.Text, "-"):
			words = l.readDashOption(w, words)
		case strings.HasPrefix(w.Text, "+"):
			l.readPlusOption(w)
		case w.Text != "":
			l.readPath(w)
		}
	}
}

func (l *lister) readPath(w word) {
	if hasExtension(w.Text, foreignExtensions) {
		return
	}
	for _, path := range l.locateFiles(w) {
		switch {
		case hasExtension(path, listExtensions):
			l.readFilelist(path, besideList, w.At)
		case !hasExtension(path, foreignExtensions):
			l.listed = append(l.listed, listedFile{word: w, path: path})
		}
	}
}
