package structural

import (
	"strconv"
	"strings"

	"masklint/internal/hdl/svscan"
)

// cursor steps through tokens. After a read that fails, it may stand anywhere.
type cursor struct {
	Text
	at int
}

func (c *cursor) peek() string { return c.Outline.Text(c.at) }

// take passes a token if it has that text.
func (c *cursor) take(text string) bool {
	if c.peek() != text {
		return false
	}
	c.at++
	return true
}

// list reads one or more entries with commas between them.
func (c *cursor) list(entry func() bool) bool {
	for entry() {
		if !c.take(",") {
			return true
		}
	}
	return false
}

// readName reads an identifier. A keyword of SystemVerilog alone is one, as it is in Verilog.
func (c *cursor) readName() (name string, ok bool) {
	word := c.peek()
	if !c.Is(c.at, svscan.Word) || !isName(word) {
		return "", false
	}
	c.at++
	return nameOf(word), true
}

func isName(word string) bool {
	if word[0] == '\\' {
		return len(word) > 1 && isPrintable(word)
	}
	return word[0] != '$' && !svscan.IsVerilogKeyword(word)
}

// isPrintable reports whether a text passes through Yosys's JSON as it is.
func isPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}

// nameOf returns a word as Yosys writes it, which keeps the backslash of a name that could be taken for its own.
func nameOf(word string) string {
	if len(word) > 1 && word[0] == '\\' && !strings.ContainsRune(`$\0123456789`, rune(word[1])) {
		return word[1:]
	}
	return word
}

// compareNames orders as Yosys does: first the names that it made up, and then the designer's.
func compareNames(a, b string) int {
	switch aHidden, bHidden := strings.HasPrefix(a, "$"), strings.HasPrefix(b, "$"); {
	case aHidden && !bHidden:
		return -1
	case bHidden && !aHidden:
		return 1
	}
	return strings.Compare(strings.TrimPrefix(a, `\`), strings.TrimPrefix(b, `\`))
}

// readCount reads a decimal number that is a Verilog integer.
func (c *cursor) readCount() (count int, ok bool) {
	value, err := strconv.ParseUint(c.peek(), 10, 31)
	c.at++
	return int(value), err == nil
}

func (c *cursor) readIndex() (index int, ok bool) {
	negative := c.take("-")
	index, ok = c.readCount()
	if negative {
		index = -index
	}
	return index, ok
}
