package lsp

import (
	"regexp"
	"strings"
	"text/tabwriter"
)

var (
	heading   = regexp.MustCompile(`^#+ `)
	tableRule = regexp.MustCompile(`^\|[-:| ]+$`)
	// inline matches an escaped character, a mark of emphasis or code, or a border of a table's cell.
	inline = regexp.MustCompile("\\\\[[:punct:]]|[*`]| ?\\| ?")
)

// plainText undoes the Markdown that hovers are written in, and sets their tables in columns. The user's
// names come back as they were, since every mark in them is escaped.
func plainText(markdown string) string {
	const gap = 2
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, gap, ' ', 0)
	for line := range strings.SplitSeq(markdown, "\n") {
		if tableRule.MatchString(line) {
			continue
		}
		line = inline.ReplaceAllStringFunc(strings.TrimPrefix(heading.ReplaceAllString(line, ""), "| "), unmark)
		_, _ = columns.Write([]byte(strings.TrimRight(line, "\t") + "\n")) // a Builder does not fail
	}
	_ = columns.Flush()
	return strings.TrimSpace(text.String())
}

func unmark(mark string) string {
	if escaped, isEscape := strings.CutPrefix(mark, `\`); isEscape {
		return escaped
	}
	if strings.Contains(mark, "|") {
		return "\t"
	}
	return ""
}
