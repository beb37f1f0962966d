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
	String                // with its quotes
	Directive             // `name: a directive or the use of a macro; also Paste, Quote and EscapedQuote
	Define                // a whole `define, with its continuation lines
	PragmaOff             // a comment that hides what follows from synthesis
	PragmaOn              // a comment that ends this
	Encrypted             // a whole encrypted part
	Unclosed              // a string or a comment that does not end
	Comment               // any other comment
)

// The operators of a macro's text.
const (
	Paste        = "``"
	Quote        = "`\""
	EscapedQuote = "`\\`\""
)

// Token is a kind and a range of bytes. They share one word, since a netlist has tens of millions of tokens.
type Token uint64

const (
	offsetBits = 30
	offsetMask = 1<<offsetBits - 1
)

// NewToken returns the token from start up to end.
func NewToken(kind Kind, start, end int) Token {
	return Token(kind)<<(2*offsetBits) | Token(start)<<offsetBits | Token(end)
}

// Kind classifies the token.
func (t Token) Kind() Kind { return Kind(t >> (2 * offsetBits)) }

// Start is the offset of its first byte.
func (t Token) Start() int { return int(t >> offsetBits & offsetMask) }

// End is the offset after its last byte.
func (t Token) End() int { return int(t & offsetMask) }

// Tokenize splits text into tokens and, apart from them, comments.
func Tokenize(text string) (tokens, comments []Token) {
	tokens = make([]Token, 0, estimateTokens(text))
	for at := 0; at < len(text); {
		if text[at] <= ' ' {
			at++
			continue
		}
		kind, end := Next(text, at)
		if kind == Comment {
			comments = append(comments, NewToken(kind, at, end))
		} else {
			tokens = append(tokens, NewToken(kind, at, end))
		}
		at = end
	}
	return tokens, comments
}

// estimateTokens counts words and signs, in comments too. That is far cheaper than growing a long list.
func estimateTokens(text string) (count int) {
	inWord := false
	for i := range len(text) {
		c := text[i]
		if c > ' ' && (!inWord || !isWordByte(c)) {
			count++
		}
		inWord = isWordByte(c)
	}
	return count
}

// Next returns the kind and the end of the token that starts at an offset.
func Next(text string, at int) (Kind, int) {
	rest := text[at:]
	switch c := rest[0]; {
	case strings.HasPrefix(rest, "//"):
		return comment(text, at, lineEnd(text, at))
	case strings.HasPrefix(rest, "/*"):
		length := strings.Index(rest[len("/*"):], "*/")
		if length < 0 {
			return Unclosed, len(text)
		}
		return comment(text, at, at+length+len("/**/"))
	case c == '"':
		return quoted(text, at)
	case c == '`':
		return directive(text, at)
	case c == '\\':
		return Word, skip(text, at, func(c byte) bool { return c > ' ' })
	case isDigit(c), c == '\'' && len(rest) > 1 && isWordByte(rest[1]):
		return Number, skip(text, at+1, isWordByte)
	case isWordByte(c):
		return Word, skip(text, at, isWordByte)
	}
	return Punct, at + 1
}

func directive(text string, at int) (Kind, int) {
	for _, operator := range []string{Paste, Quote, EscapedQuote} {
		if strings.HasPrefix(text[at:], operator) {
			return Directive, at + len(operator)
		}
	}
	end := skip(text, at+1, isWordByte)
	switch name := text[at:end]; {
	case name == "`define":
		return Define, defineEnd(text, end)
	case name == "`protected", name == "`protected128":
		return Encrypted, after(text, end, "`end"+name[1:])
	case name == "`pragma" && opensEnvelope(text[at+1:lineEnd(text, end)]):
		return Encrypted, envelopeEnd(text, end)
	case name == "`" && strings.HasPrefix(text[end:], `\`):
		_, end = Next(text, end)
	}
	return Directive, end
}

func quoted(text string, at int) (Kind, int) {
	delimiter := `"`
	if strings.HasPrefix(text[at:], `"""`) {
		delimiter = `"""`
	}
	for at += len(delimiter); at < len(text); at++ {
		switch rest := text[at:]; {
		case strings.HasPrefix(rest, delimiter):
			return String, at + len(delimiter)
		case strings.HasPrefix(rest, "\\\r\n"):
			at += len("\r\n")
		case rest[0] == '\\':
			at++
		case delimiter == `"` && isLineBreak(rest[0]):
			return Unclosed, at
		}
	}
	return Unclosed, len(text)
}

// Continuation returns the length of the backslash and line break that start a text, or 0.
func Continuation(text string) int {
	switch {
	case strings.HasPrefix(text, "\\\r\n"):
		return len("\\\r\n")
	case len(text) > 1 && text[0] == '\\' && isLineBreak(text[1]):
		return len("\\\n")
	}
	return 0
}

func defineEnd(text string, at int) int {
	inLineComment := false // a backslash still continues the line there, but nothing else counts
	inQuotes := false
	for at < len(text) && !isLineBreak(text[at]) {
		switch rest := text[at:]; {
		case Continuation(rest) > 0:
			at += Continuation(rest)
			inLineComment = false
		case inLineComment:
			at++
		case strings.HasPrefix(rest, EscapedQuote):
			at += len(EscapedQuote)
		case strings.HasPrefix(rest, Quote):
			at += len(Quote)
			inQuotes = !inQuotes
		case !inQuotes && (strings.HasPrefix(rest, "/*") || rest[0] == '"'):
			_, at = Next(text, at)
		default:
			inLineComment = !inQuotes && strings.HasPrefix(rest, "//")
			at++
		}
	}
	return at
}

// after returns the end of the next occurrence of a word, or the end of the text.
func after(text string, at int, word string) int {
	distance := strings.Index(text[at:], word)
	if distance < 0 {
		return len(text)
	}
	return at + distance + len(word)
}

func lineEnd(text string, at int) int {
	return skip(text, at, func(c byte) bool { return !isLineBreak(c) })
}

func skip(text string, at int, keep func(byte) bool) int {
	for at < len(text) && keep(text[at]) {
		at++
	}
	return at
}

func isLineBreak(c byte) bool { return c == '\n' || c == '\r' }

var wordBytes = func() (table [1 << 8]bool) {
	for _, c := range "_$0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" {
		table[c] = true
	}
	return table
}()

func isWordByte(c byte) bool { return wordBytes[c] }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsIdentifier reports whether name is a simple identifier.
func IsIdentifier(name string) bool {
	return name != "" && name[0] != '$' && !isDigit(name[0]) && skip(name, 0, isWordByte) == len(name)
}
