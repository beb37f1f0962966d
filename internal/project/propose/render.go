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
	// longestInlineArray is how many columns the items of an array may take on the line of its key.
	longestInlineArray = 90
)

func array(items []string) string {
	if line := strings.Join(items, ", "); len(line) <= longestInlineArray {
		return "[" + line + "]"
	}
	return "[\n  " + strings.Join(items, ",\n  ") + ",\n]"
}

func inlineTable(fields []string) string { return "{ " + strings.Join(fields, ", ") + " }" }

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
		*e = append(*e, key+" = "+inlineTable(items))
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
	table(&e, "constants", g.Constants, func(value config.Number) string { return fmt.Sprint(value) })
	var secrets []string
	for _, secret := range g.Secrets {
		secrets = append(secrets, renderSecret(secret))
	}
	e.list("secret", secrets)
	return e
}

func renderSecret(secret config.Secret) string {
	fields := []string{
		"name = " + config.Quote(secret.Name),
		"shares = [" + strings.Join(quoted(secret.Shares), ", ") + "]",
	}
	if secret.Masking != "" {
		fields = append(fields, "masking = "+config.Quote(secret.Masking))
	}
	return inlineTable(fields)
}

// Comments returns what the user must know of the target.
func (g *Guess) Comments() []string {
	if g.Attributed {
		return []string{"Labelled by the attributes on its ports."}
	}
	comments := []string{"A guess from the names and shapes of the ports."}
	if g.Secrets == nil {
		const example = `secret = [{ name = "x", shares = ["x0", "x1"] }]`
		comments = append(comments, "No input looks like a share. Name them: "+example)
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
