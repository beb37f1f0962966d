package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"masklint/internal/hdl/filelist"
	"masklint/internal/source"
)

// Insertion adds text to a file at an empty span. It leaves all else, comments too, as it is.
type Insertion struct {
	At   source.Span
	Text string
}

// Quote writes text as a TOML string.
func Quote(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&quoted, `\u%04x`, r)
		default:
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

// Key writes a name as a TOML key.
func Key(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return Quote(name)
}

var opening = regexp.MustCompile(`^["']?\s*=\s*\[`)

// intoArray puts an element first in the array that follows a key.
func intoArray(key source.Span, element string) Insertion {
	end := key.End + len(opening.FindString(key.File.Text[key.End:]))
	return Insertion{key.File.Span(end, end), element + ", "}
}

// intoTable puts an entry first in a table, given the place of its opening brace or of its header.
func intoTable(table source.Span, entry string) Insertion {
	file := table.File
	if !strings.HasPrefix(table.Text(), "{") {
		end := file.Line(file.LineOf(table.Start)).End
		return Insertion{file.Span(end, end), file.LineBreak() + entry}
	}
	if !strings.HasPrefix(strings.TrimSpace(file.Text[table.Start+1:]), "}") {
		entry += ","
	}
	return Insertion{file.Span(table.Start+1, table.Start+1), " " + entry}
}

// firstValid returns the first way of writing a change after which the configuration shows it.
// TOML has several forms for each table, and trying them is surer than telling them apart.
func firstValid(shows func(*Config) bool, ways ...Insertion) (Insertion, bool) {
	for _, way := range ways {
		file := way.At.File
		if c, err := Parse(source.NewFile(file.Path, file.Text[:way.At.Start]+way.Text+file.Text[way.At.Start:])); err == nil && shows(c) {
			return way, true
		}
	}
	return Insertion{}, false
}

// Tie returns the edit that adds a constant to a target.
func (t *Target) Tie(port string, value int64) (Insertion, bool) {
	entry := fmt.Sprintf("%s = %d", Key(port), value)
	return firstValid(func(c *Config) bool {
		return slices.ContainsFunc(c.Targets, func(edited *Target) bool {
			got, tied := edited.Constants[port]
			return edited.Name == t.Name && tied && got == value
		})
	}, intoTable(t.At("constants"), entry), intoTable(t.At(), "constants = { "+entry+" }"), intoTable(t.At(), "constants."+entry))
}

// AddTarget returns the edit that adds a target with these keys.
func (c *Config) AddTarget(comments, entries []string) (Insertion, bool) {
	end, comment := len(c.file.Text), "\n# "+strings.Join(comments, "\n# ")+"\n"
	lines := func(text string) string { return strings.ReplaceAll(text, "\n", c.file.LineBreak()) }
	return firstValid(func(edited *Config) bool { return len(edited.Targets) > len(c.Targets) },
		Insertion{c.file.Span(end, end), lines(comment + "[[target]]\n" + strings.Join(entries, "\n") + "\n")},
		intoArray(c.At("target"), lines(comment+"{ "+strings.Join(entries, ", ")+" }")))
}

// AddFile returns the edit that lists a file among the sources.
func (c *Config) AddFile(path string) (Insertion, bool) {
	name := Quote(filelist.EscapePattern(source.Relative(c.Dir(), path)))
	return firstValid(func(edited *Config) bool { return len(edited.Sources.Files) > len(c.Sources.Files) },
		intoArray(c.At("sources", "files"), name), intoTable(c.At("sources"), "files = ["+name+"]"),
		Insertion{c.file.Span(0, 0), "sources.files = [" + name + "]" + c.file.LineBreak()})
}
