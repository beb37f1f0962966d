// Package docs lets the program quote its manual, so that a rule is described in one place.
package docs

import (
	_ "embed"
	"strings"
)

//go:embed rules.md
var rules string

// Rule returns the manual's section on a rule, in Markdown, or "".
func Rule(name string) string {
	_, section, _ := strings.Cut(strings.ReplaceAll(rules, "\r\n", "\n"), "\n## "+name+"\n")
	section, _, _ = strings.Cut(section, "\n## ")
	return strings.TrimSpace(section)
}

// Summary returns the first paragraph of a rule's section, on one line.
func Summary(name string) string {
	paragraph, _, _ := strings.Cut(Rule(name), "\n\n")
	return strings.Join(strings.Fields(paragraph), " ")
}
