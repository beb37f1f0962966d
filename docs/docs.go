// Package docs lets the program quote its manual, so that a rule is described in one place.
package docs

import (
	_ "embed"
	"regexp"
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

// link matches one to another part of the manual, which a page on its own cannot follow.
var link = regexp.MustCompile(`\[([^\]]+)\]\((?:([\w-]+\.md)(?:#[\w-]+)?|#[\w-]+)\)`)

// Page returns a rule's section as a page of its own, or "".
func Page(name string) string {
	if Rule(name) == "" {
		return ""
	}
	text := link.ReplaceAllStringFunc(Rule(name), func(found string) string {
		parts := link.FindStringSubmatch(found)
		if label, page := parts[1], parts[2]; page != "" {
			return label + " (" + page + " in the manual)"
		}
		return parts[1]
	})
	return "# " + name + "\n\n" + text + "\n"
}

// Summary returns the first paragraph of a rule's section, on one line.
func Summary(name string) string {
	paragraph, _, _ := strings.Cut(Rule(name), "\n\n")
	return strings.Join(strings.Fields(paragraph), " ")
}
