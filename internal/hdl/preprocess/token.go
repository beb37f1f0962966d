package preprocess

import (
	"math"
	"strings"

	"masklint/internal/hdl/svscan"
)

// gap is what parts a token from the one before it. Where two gaps meet, the greater one stays.
type gap uint8

const (
	adjacent  gap = iota
	boundary      // the edge of a macro's text or of an argument
	pasted        // the operator ``
	space         // blanks or comments
	continued     // a line break within a definition
	newline
)

// endOfFile is the kind of the token that follows a file's last.
const endOfFile svscan.Kind = math.MaxUint8

type token struct {
	text string
	at   origin
	kind svscan.Kind
	gap  gap
	// blanks is the width of the gap, which a string that is built from tokens keeps.
	blanks uint8
	// depth counts the macros through whose texts the token came.
	depth uint16
	// inArgument marks a token that was put in for a formal argument.
	inArgument bool
	// borrowed marks a token that owes its presence to a macro of a later file.
	borrowed bool
}

func width(blanks int) uint8 { return uint8(min(blanks, math.MaxUint8)) }

// name returns an identifier or the name of a directive, without tick and backslash.
func (t token) name() string { return strings.TrimPrefix(strings.TrimPrefix(t.text, "`"), `\`) }

// continuesWord reports whether the token would be part of an identifier that it touches.
func (t token) continuesWord() bool {
	return t.kind == svscan.Word && t.text[0] != '\\' || t.kind == svscan.Number && t.text[0] != '\''
}

// lexer splits the text of a definition.
type lexer struct {
	text     string
	at       int
	gap      gap
	blanks   int
	inQuotes bool
	tokens   []token
}

func lexDefinition(text string) []token {
	l := &lexer{text: text}
	for l.at < len(text) {
		l.step()
	}
	return l.tokens
}

func (l *lexer) step() {
	switch rest := l.text[l.at:]; {
	case svscan.Continuation(rest) > 0:
		l.pass(continued, svscan.Continuation(rest))
	case rest[0] <= ' ':
		l.blanks++
		l.pass(space, 1)
	case strings.HasPrefix(rest, svscan.Paste):
		l.pass(pasted, len(svscan.Paste))
	case l.inQuotes && rest[0] == '\\':
		l.take(svscan.Punct, min(len(`\n`), len(rest)))
	case l.inQuotes && (rest[0] == '/' || rest[0] == '"'):
		l.take(svscan.Punct, 1)
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/``/"):
		l.comment(continuedLine(rest))
	case strings.HasPrefix(rest, "/``*") && strings.Contains(rest, "*``/"):
		l.comment(strings.Index(rest, "*``/") + len("*``/"))
	case rest[0] == '\\':
		l.escapedIdentifier()
	case startsDefinition(rest):
		l.take(svscan.Directive, len("`define"))
	default:
		l.plain()
	}
}

// startsDefinition looks no further than the keyword, where the scanner would take the whole line.
func startsDefinition(text string) bool {
	kind, _ := svscan.Next(text[:min(len(text), len("`define "))], 0)
	return kind == svscan.Define
}

// continuedLine returns the length of a text's first line, without a backslash that continues it.
func continuedLine(text string) int {
	end := strings.IndexAny(text, "\r\n")
	if end < 0 {
		return len(text)
	}
	return len(strings.TrimSuffix(text[:end], `\`))
}

func (l *lexer) plain() {
	kind, end := svscan.Next(l.text, l.at)
	if kind == svscan.Comment {
		l.pass(space, end-l.at)
		return
	}
	if l.text[l.at:end] == svscan.Quote {
		l.inQuotes = !l.inQuotes
	}
	l.take(kind, end-l.at)
}

// comment drops one, which may be pasted together, unless it is a pragma.
func (l *lexer) comment(length int) {
	kind, _ := svscan.Next(strings.ReplaceAll(l.text[l.at:l.at+length], svscan.Paste, ""), 0)
	if kind == svscan.Comment {
		l.pass(space, length)
	} else {
		l.take(kind, length)
	}
}

// escapedIdentifier cuts one at each paste, since arguments are put in there too.
func (l *lexer) escapedIdentifier() {
	_, end := svscan.Next(l.text, l.at)
	if end-1 > l.at && svscan.Continuation(l.text[end-1:]) > 0 {
		end--
	}
	parts := strings.Split(l.text[l.at:end], svscan.Paste)
	l.take(svscan.Word, len(parts[0]))
	for _, part := range parts[1:] {
		l.pass(pasted, len(svscan.Paste))
		for partEnd := l.at + len(part); l.at < partEnd; {
			kind, next := svscan.Next(l.text[:partEnd], l.at)
			l.gap = pasted
			l.take(kind, next-l.at)
		}
	}
}

func (l *lexer) pass(g gap, length int) {
	l.gap = max(l.gap, g)
	l.at += length
}

func (l *lexer) take(kind svscan.Kind, length int) {
	text := l.text[l.at : l.at+length]
	l.tokens = append(l.tokens, token{text: text, kind: kind, gap: l.gap, blanks: width(l.blanks)})
	l.at += length
	l.gap = adjacent
	l.blanks = 0
}
