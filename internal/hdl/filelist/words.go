package filelist

import (
	"regexp"
	"strings"

	"masklint/internal/source"
)

// word is a path, an option or an option's argument in a filelist. Quotes that open it are gone from
// its text. Those further in are kept, since in a macro's value they may make a string.
type word struct {
	Value
	base base
}

func (w word) with(text string) word {
	w.Text = text
	return w
}

func (w word) isOption() bool {
	return strings.HasPrefix(w.Text, "-") || strings.HasPrefix(w.Text, "+")
}

var (
	// lineComment also matches Xcelium's two dashes.
	lineComment  = regexp.MustCompile(`^(?://|#|--(?:[ \t]|-{2}|(?m:\r?$)))[^\r\n]*`)
	continuation = regexp.MustCompile(`^\\[ \t]*(?:[\r\n]|$)`)
	// quotation takes \" for the end only if nothing else is, as after a folder of Windows.
	quotation = regexp.MustCompile(`^(?:"(?:\\"|[^"\r\n])*"|'[^'\r\n]*')`)
)

// wordScanner splits the text of a filelist.
type wordScanner struct {
	text string
	at   int
}

// splitWords leaves out comments and continuations. It fails at a comment or a quotation that does not end.
func splitWords(file *source.File, base base) (words []word, err error) {
	s := &wordScanner{text: file.Text}
	for s.skipBlanks(); s.at < len(s.text); s.skipBlanks() {
		start := s.at
		if strings.HasPrefix(s.rest(), "/*") {
			return nil, source.Errorf(file.Span(start, start+len("/*")), "this comment does not end")
		}
		if !s.skipWord() {
			return nil, source.Errorf(file.Span(s.at, s.at+1), "this quotation does not end on its line")
		}
		at := file.Span(start, s.at)
		words = append(words, word{Value: Value{Text: withoutOpeningQuotes(at.Text()), At: at}, base: base})
	}
	return words, nil
}

func (s *wordScanner) rest() string { return s.text[s.at:] }

// skipBlanks also passes over comments and continuations.
func (s *wordScanner) skipBlanks() {
	for s.at < len(s.text) {
		length := blankLength(s.rest())
		if length == 0 {
			return
		}
		s.at += length
	}
}

func blankLength(text string) int {
	switch {
	case text[0] <= ' ':
		return 1
	case text[0] == '\\':
		return len(continuation.FindString(text))
	case strings.HasPrefix(text, "/*"):
		if inside, _, ends := strings.Cut(text[len("/*"):], "*/"); ends {
			return len(inside) + len("/**/")
		}
	case strings.IndexByte("/#-", text[0]) >= 0:
		return len(lineComment.FindString(text))
	}
	return 0
}

// skipWord stops at a quotation that does not end, and then reports false.
func (s *wordScanner) skipWord() bool {
	start := s.at
	for s.at < len(s.text) && !endsWord(s.text[start:s.at], s.rest()) {
		length := pieceLength(s.text[start:s.at], s.rest())
		if length == 0 {
			return false
		}
		s.at += length
	}
	return true
}

// endsWord takes two slashes within a path for one, unless they follow the name of a file.
func endsWord(before, rest string) bool {
	switch {
	case rest[0] == '\\':
		return continuation.MatchString(rest)
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/*"):
		return namesInput(before)
	}
	return rest[0] <= ' '
}

// pieceLength measures the quotation, the escape or the byte with which a word goes on. It is 0 for a
// quotation that does not end. An apostrophe, as in 8'hff, opens one only before a word or a string.
func pieceLength(before, rest string) int {
	switch {
	case rest[0] == '"', rest[0] == '\'' && (before == "" || strings.HasPrefix(rest, `'"`)):
		return len(quotation.FindString(rest))
	case rest[0] == '\\' && len(rest) > 1 && strings.IndexByte(`"' `, rest[1]) >= 0:
		return len(`\"`)
	}
	return 1
}

func withoutOpeningQuotes(text string) string {
	if text[0] != '"' && text[0] != '\'' {
		return text
	}
	quoted := quotation.FindString(text)
	inside := quoted[1 : len(quoted)-1]
	if text[0] == '\'' {
		inside = strings.ReplaceAll(inside, `"`, `\"`)
	}
	return inside + text[len(quoted):]
}

// splitAt parts a text at each of some separators that no quotation holds, and drops what is empty.
func splitAt(text, separators string) (parts []string) {
	start := 0
	for at := 0; at <= len(text); {
		if at < len(text) && strings.IndexByte(separators, text[at]) < 0 {
			at += max(pieceLength(text[:at], text[at:]), 1)
			continue
		}
		if at > start {
			parts = append(parts, text[start:at])
		}
		at++
		start = at
	}
	return parts
}

// unquoted reads a text as a shell would, but leaves the backslashes of Windows.
var unquoted = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\ `, " ", `\$`, "$", `'"`, `"`, `"'`, `"`, `"`, "").Replace
