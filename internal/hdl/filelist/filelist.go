package filelist

import (
	"regexp"
	"slices"
	"strings"

	"masklint/internal/source"
)

const maxFilelists = 4096

// filelistWord matches a comment, a text in quotes, or a bare word.
var filelistWord = regexp.MustCompile(`(?s)/\*.*?\*/|(?://|#)[^\r\n]*|"[^"\r\n]*"|\S+`)

// word is a path, an option or an option's argument in a filelist.
type word struct {
	Value
	base base
}

// readFilelist reads one, unless it has been read. Its relative paths are first tried from base.
func (l *lister) readFilelist(path string, base base, from source.Span) {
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
	l.readWords(file, base)
	l.open = l.open[:len(l.open)-1]
}

func (l *lister) readWords(file *source.File, base base) {
	words := splitWords(file, base)
	for i := 0; i < len(words); i++ {
		apply := l.optionWithArgument(words[i].Text)
		switch {
		case apply == nil:
			l.readLoneWord(words[i])
		case i+1 == len(words):
			l.fail(file.Line(file.Lines()), "%s needs an argument", words[i].Text)
		default:
			i++
			apply(words[i])
		}
	}
}

// splitWords leaves out comments and quotes.
func splitWords(file *source.File, base base) (words []word) {
	for _, match := range filelistWord.FindAllStringIndex(file.Text, -1) {
		at := file.Span(match[0], match[1])
		text := strings.Trim(at.Text(), `"`)
		if !isComment(text) {
			words = append(words, word{Value: Value{Text: text, At: at}, base: base})
		}
	}
	return words
}

func isComment(text string) bool {
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*") || strings.HasPrefix(text, "#")
}

// readLoneWord takes a path, or an option that is whole in one word.
func (l *lister) readLoneWord(w word) {
	if !strings.HasPrefix(w.Text, "+") && !strings.HasPrefix(w.Text, "-") {
		l.Files = append(l.Files, l.locateFile(w))
		return
	}
	if slices.Contains(ignoredFlags, w.Text) {
		return
	}
	apply := l.optionWithValues(w.Text)
	if apply == nil {
		l.fail(w.At, "unknown filelist option %s", w.Text)
		return
	}
	parts := strings.FieldsFunc(w.Text, func(r rune) bool { return r == '+' })
	for _, value := range parts[1:] {
		apply(word{Value: Value{Text: value, At: w.At}, base: w.base})
	}
}
