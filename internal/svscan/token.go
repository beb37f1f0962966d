// Package svscan skims SystemVerilog: tokens, and the outline that says which file declares and
// uses what. It never judges a text; that is the front end's job, so it accepts any input.
package svscan

import "strings"

// Kind classifies a token.
type Kind uint8

// The kinds of token.
const (
	Punct     Kind = iota // one byte
	Word                  // identifier or keyword
	Number                // also a based literal's tail, such as 'hff
	String                //
	Directive             // `name: a directive or the use of a macro
	Define                // a whole `define, with its continuation lines
	Pragma                // a comment that the front end obeys
	Comment               //
)

// Token is a range of bytes.
type Token struct {
	Kind       Kind
	Start, End int32
}

// Tokenize splits text into tokens and, apart from them, comments.
func Tokenize(text string) (tokens, comments []Token) {
	for at := 0; at < len(text); {
		if text[at] <= ' ' {
			at++
			continue
		}
		kind, end := next(text, at)
		token := Token{kind, int32(at), int32(end)}
		if kind == Comment {
			comments = append(comments, token)
		} else {
			tokens = append(tokens, token)
		}
		at = end
	}
	return tokens, comments
}

func next(text string, at int) (Kind, int) {
	rest := text[at:]
	switch c := rest[0]; {
	case strings.HasPrefix(rest, "//"):
		return comment(text, at, skip(text, at, func(c byte) bool { return c != '\n' && c != '\r' }))
	case strings.HasPrefix(rest, "/*"):
		if length := strings.Index(rest[2:], "*/"); length >= 0 {
			return comment(text, at, at+length+4)
		}
		return Pragma, len(text) // left open: the front end must see it to say so
	case c == '"':
		return String, stringEnd(text, at)
	case c == '`':
		end := skip(text, at+1, isWordByte)
		if text[at:end] == "`define" {
			return Define, defineEnd(text, end)
		}
		return Directive, end
	case c == '\\':
		return Word, skip(text, at, func(c byte) bool { return c > ' ' })
	case c >= '0' && c <= '9', c == '\'' && len(rest) > 1 && isWordByte(rest[1]):
		return Number, skip(text, at+1, isWordByte)
	case isWordByte(c):
		return Word, skip(text, at, isWordByte)
	}
	return Punct, at + 1
}

func comment(text string, start, end int) (Kind, int) {
	if body := text[start:end]; strings.Contains(body, "translate_o") || strings.Contains(body, "synthesis_o") {
		return Pragma, end
	}
	return Comment, end
}

func stringEnd(text string, at int) int {
	for at++; at < len(text) && text[at] != '\n'; at++ {
		if text[at] == '"' {
			return at + 1
		}
		if text[at] == '\\' {
			at++
		}
	}
	return min(at, len(text))
}

func defineEnd(text string, at int) int {
	inLineComment := false // a backslash still continues the line there, but nothing else counts
	for at < len(text) && text[at] != '\n' && text[at] != '\r' {
		switch rest := text[at:]; {
		case strings.HasPrefix(rest, "\\\r\n"):
			at += 3
		case strings.HasPrefix(rest, "\\\n"), strings.HasPrefix(rest, "\\\r"):
			at += 2
		case !inLineComment && (strings.HasPrefix(rest, "/*") || rest[0] == '"'):
			_, at = next(text, at)
		case strings.HasPrefix(rest, "`\""):
			at += 2
		default:
			inLineComment = inLineComment || strings.HasPrefix(rest, "//")
			at++
		}
	}
	return at
}

func skip(text string, at int, keep func(byte) bool) int {
	for at < len(text) && keep(text[at]) {
		at++
	}
	return at
}

func isWordByte(c byte) bool {
	return c == '_' || c == '$' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

// IsIdentifier reports whether name is a simple identifier.
func IsIdentifier(name string) bool {
	return name != "" && name[0] != '$' && (name[0] < '0' || name[0] > '9') && skip(name, 0, isWordByte) == len(name)
}
