// Package waiver marks the findings that a user has accepted. It changes no verdict.
package waiver

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/source"
	"masklint/internal/svscan"
)

// Waiver accepts the findings of one rule.
type Waiver struct {
	At           source.Span
	rule, reason string
	covers       func(*finding.Finding) bool
}

var (
	marker  = regexp.MustCompile(`^/[/*]\s*masklint:`)
	comment = regexp.MustCompile(`(?s)^/[/*]\s*masklint:\s*waive\s+([\w-]+)\s+--\s*(\S.*?)\s*(?:\*/)?$`)
)

// Collect returns the waivers for a target: those of the configuration, and the comments in its sources.
func Collect(c *config.Config, target *config.Target, outlines []*svscan.Outline) (waivers []Waiver, err error) {
	for i, w := range c.Waivers {
		if w.Target == "" || w.Target == target.Name {
			waivers = append(waivers, Waiver{c.At("waiver", i), w.Rule, w.Reason, func(f *finding.Finding) bool {
				return (w.Signal == "" || slices.Contains(f.Signals, w.Signal)) && (w.File == "" || source.Canonical(source.Resolve(c.Dir(), w.File)) == f.Span.File.Path)
			}})
		}
	}
	for _, o := range outlines {
		for _, token := range o.Comments {
			at := o.File.Span(int(token.Start), int(token.End))
			if !marker.MatchString(at.Text()) {
				continue
			}
			match := append(comment.FindStringSubmatch(at.Text()), "", "", "")
			// A comment on a line of its own is about the next line with code.
			line, next := o.File.LineOf(at.Start), o.TokenAt(at.End)
			if alone := strings.TrimSpace(o.File.Text[o.File.Line(line).Start:at.Start]) == ""; alone && next < len(o.Tokens) {
				line = o.File.LineOf(int(o.Tokens[next].Start))
			}
			waivers = append(waivers, Waiver{at, match[1], match[2], func(f *finding.Finding) bool {
				return f.Span.File.Path == o.File.Path && f.Span.File.LineOf(f.Span.Start) == line
			}})
		}
	}
	for _, w := range waivers {
		if !slices.Contains(finding.Rules, w.rule) || strings.TrimSpace(w.reason) == "" {
			err = errors.Join(err, source.Errorf(w.At, "a waiver needs a reason and one of the rules %s; in a comment, `masklint: waive RULE -- REASON`", strings.Join(finding.Rules, ", ")))
		}
	}
	return waivers, err
}

// Apply gives each finding its fingerprint, and its waiver if it has one. dir is the configuration's folder.
func Apply(t *finding.Target, waivers []Waiver, dir string) {
	occurrences := map[string]int{}
	for _, f := range t.Findings {
		// No position goes in, so that a fingerprint survives moved lines.
		identity := fmt.Sprintf("%q", []string{t.Name, f.Rule, source.Relative(dir, f.Span.File.Path), strings.Join(strings.Fields(f.Span.Text()), "")})
		occurrences[identity]++
		f.Fingerprint = fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, identity, occurrences[identity])))
		for _, w := range waivers {
			if w.rule == f.Rule && w.covers(f) {
				f.Waiver, f.WaivedAt = w.reason, append(f.WaivedAt, w.At)
			}
		}
	}
}

// Unused is what is said of a waiver that nothing needs.
const Unused = "this waiver matches no finding"

// Usage says of each waiver met whether a finding needed it.
type Usage map[source.Span]bool

// Record takes in the waivers of one target, and its findings.
func (u Usage) Record(waivers []Waiver, findings []*finding.Finding) {
	for _, w := range waivers {
		u[w.At] = u[w.At] || slices.ContainsFunc(findings, func(f *finding.Finding) bool { return slices.Contains(f.WaivedAt, w.At) })
	}
}

// Unused returns the waivers that nothing needed. That holds only once every target is recorded.
func (u Usage) Unused() []source.Span {
	places := slices.SortedFunc(maps.Keys(u), func(a, b source.Span) int { return cmp.Or(strings.Compare(a.File.Path, b.File.Path), a.Start-b.Start) })
	return slices.DeleteFunc(places, func(at source.Span) bool { return u[at] })
}

// Comment returns the edit that waives a finding, on a new line above it. Inside the definition of
// a macro, where that would break the continuation, there is none.
func Comment(at source.Span, rule string) (_ config.Insertion, ok bool) {
	number := at.File.LineOf(at.Start)
	line := at.File.Line(number)
	indent := line.Text()[:len(line.Text())-len(strings.TrimLeft(line.Text(), " \t"))]
	text := indent + "// masklint: waive " + rule + " -- TODO: say why this is acceptable" + at.File.LineBreak()
	ok = !strings.HasSuffix(at.File.Line(number-1).Text(), `\`) && !strings.HasSuffix(at.File.Path, ".toml")
	return config.Insertion{At: at.File.Span(line.Start, line.Start), Text: text}, ok
}
