// Package terminal keeps the user's names and texts from steering the terminal that shows them.
//
// A character is unsafe if it is a control character (C0, DEL or C1), changes the direction of
// text, or separates lines or paragraphs. So is a byte that is not UTF-8. Each is written as the
// escape that Go would give it, such as \x1b, so that the reader can still tell two names apart.
package terminal

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

func isUnsafe(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// rewrite replaces each unsafe character that is not in kept, and each byte that is not UTF-8.
func rewrite(text, kept string, replace func(character string) string) string {
	var safe strings.Builder
	safe.Grow(len(text))
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		character := text[:size]
		text = text[size:]
		invalid := r == utf8.RuneError && size == 1
		if invalid || isUnsafe(r) && !strings.ContainsRune(kept, r) {
			character = replace(character)
		}
		safe.WriteString(character)
	}
	return safe.String()
}

func goEscape(character string) string {
	return strings.Trim(strconv.QuoteToASCII(character), `"`)
}

// Line makes a name or a message safe, and keeps it on one line, so that it cannot forge a verdict.
func Line(text string) string { return rewrite(text, "", goEscape) }

// Text makes a text safe but for its line breaks and tabs. The names in it must have passed Line.
func Text(text string) string { return rewrite(text, "\n\t", goEscape) }

// Excerpt makes one line of a source file safe. It keeps tabs, and puts one space for each unsafe
// character, so that a mark below the line stays in its column.
func Excerpt(line string) string {
	return rewrite(line, "\t", func(string) string { return " " })
}

// JSON makes an encoded JSON document safe, and leaves its meaning alone. Encoders escape only C0.
func JSON(document string) string {
	return rewrite(document, "\n\t", func(character string) string {
		r, _ := utf8.DecodeRuneInString(character)
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// HTML makes a page safe in the same way, with character references.
func HTML(page string) string {
	return rewrite(strings.ReplaceAll(page, "\r\n", "\n"), "\n\t", func(character string) string {
		r, _ := utf8.DecodeRuneInString(character)
		return fmt.Sprintf("&#x%x;", r)
	})
}
