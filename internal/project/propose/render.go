package propose

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"masklint/internal/project/config"
)

const (
	preamble = `# masklint init proposed this file. Every label in it is a guess: check each against the design.
# An input that has no label counts as public, so a missed share makes a verdict worthless.

`
	lineWidth = 110
)

func array(items []string) string {
	if line := strings.Join(items, ", "); len(line) <= lineWidth-20 {
		return "[" + line + "]"
	}
	return "[\n  " + strings.Join(items, ",\n  ") + ",\n]"
}

func quoted(texts []string) (items []string) {
	for _, text := range texts {
		items = append(items, config.Quote(text))
	}
	return items
}

// entries holds the lines of a table, and leaves out what is empty.
type entries []string

func (e *entries) list(key string, items []string) {
	if len(items) > 0 {
		*e = append(*e, key+" = "+array(items))
	}
}

func table[V any](e *entries, key string, values map[string]V, format func(V) string) {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		items = append(items, config.Key(name)+" = "+format(values[name]))
	}
	if items != nil {
		*e = append(*e, key+" = { "+strings.Join(items, ", ")+" }")
	}
}

func renderSources(s config.Sources) string {
	e := entries{"[sources]"}
	table(&e, "env", s.Env, config.Quote)
	e.list("filelists", quoted(s.Filelists))
	e.list("files", quoted(s.Files))
	e.list("include_dirs", quoted(s.IncludeDirs))
	return strings.Join(e, "\n") + "\n"
}

// Entries returns the keys of the target's table.
func (g *Guess) Entries() []string {
	e := entries{"top = " + config.Quote(g.Top)}
	table(&e, "params", g.Parameters(), func(value string) string { return value })
	e.list("random", quoted(g.Random))
	table(&e, "constants", g.Constants, func(value int64) string { return fmt.Sprint(value) })
	var secrets []string
	for _, s := range g.Secrets {
		masking := ""
		if s.Masking != "" {
			masking = ", masking = " + config.Quote(s.Masking)
		}
		secrets = append(secrets, fmt.Sprintf("{ name = %s, shares = [%s]%s }", config.Quote(s.Name), strings.Join(quoted(s.Shares), ", "), masking))
	}
	e.list("secret", secrets)
	return e
}

// Comments returns what the user must know of the target.
func (g *Guess) Comments() []string {
	if g.Attributed {
		return []string{"Labelled by the attributes on its ports."}
	}
	comments := []string{"A guess from the names and shapes of the ports."}
	if g.Secrets == nil {
		comments = append(comments, `No input looks like a share. Name them: secret = [{ name = "x", shares = ["x0", "x1"] }]`)
	}
	if g.Public != nil {
		comments = append(comments, "Left public: "+strings.Join(g.Public, ", "))
	}
	for _, question := range g.Questions {
		comments = append(comments, "To answer: "+question)
	}
	return comments
}

func (g *Guess) render() string {
	text := "[[target]]\n" + strings.Join(g.Entries(), "\n")
	if g.Problem != nil {
		reason, _, _ := strings.Cut(g.Problem.Error(), "\n")
		text = "# Left out: " + reason + "\n# " + strings.ReplaceAll(text, "\n", "\n# ")
	}
	return "\n# " + strings.Join(g.Comments(), "\n# ") + "\n" + text + "\n"
}
