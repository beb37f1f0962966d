// Package waiver marks the findings and doubts that a user has accepted. It changes no verdict.
package waiver

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/rtlmap"
)

// Waiver accepts the findings or doubts of one rule. Each of its other fields narrows it, unless it is empty.
type Waiver struct {
	At           source.Span
	rule, reason string

	file string
	// line counts from 1.
	line                     int
	signal, instance, secret string
	// message is a part of that of a doubt without gates.
	message string
	// code is that on the line.
	code source.Span
}

// coversWire reports whether the waiver names a gate's place.
func (w *Waiver) coversWire(m *rtlmap.Map, id netlist.ID) bool { return w.covers(m, id, m.Span(id)) }

// covers is coversWire for a gate whose finding stands at a given place.
func (w *Waiver) covers(m *rtlmap.Map, id netlist.ID, span source.Span) bool {
	if !w.coversPlace(span) {
		return false
	}
	if w.instance != "" && !strings.HasPrefix(m.Path(m.Instance(id))+".", fullPath(m.Path(0), w.instance)+".") {
		return false
	}
	if w.signal == "" {
		return true
	}
	net, _, _ := m.Signal(id)
	if strings.HasPrefix(w.signal, ".") {
		return m.Path(m.Instance(id))+"."+net == fullPath(m.Path(0), w.signal)
	}
	// Stored configurations name the signals of submodules like this, so it holds in every module.
	return net == w.signal
}

func (w *Waiver) coversPlace(at source.Span) bool {
	return (w.file == "" || w.file == at.File.Path) && (w.line == 0 || w.isOn(at))
}

// coversDoubt is for one without gates.
func (w *Waiver) coversDoubt(doubt *finding.Finding) bool {
	return w.rule == doubt.Rule && w.coversPlace(doubt.Span) && strings.Contains(doubt.Message, w.message)
}

func (w *Waiver) isOn(at source.Span) bool {
	return w.file == at.File.Path && w.line == at.File.LineOf(at.Start)+1
}

// standsAt reports whether a comment is on the line of an instance's name, or on that of its module's.
func (w *Waiver) standsAt(name, statement source.Span) bool { return w.isOn(name) || w.isOn(statement) }

// standsAtCall accepts nothing on a guess. An earlier line of the statement has other expressions, and does not count.
func (w *Waiver) standsAtCall(call *rtlmap.Call) bool { return call.Certain && w.isOn(call.Span) }

// standsAbove reports whether a comment is at the call that made a gate, which may be nil, or at an instance above it.
func (w *Waiver) standsAbove(call *rtlmap.Call, above []rtlmap.Instantiation) bool {
	return call != nil && w.standsAtCall(call) ||
		slices.ContainsFunc(above, func(made rtlmap.Instantiation) bool { return w.standsAt(made.Span, made.Statement) })
}

// fullPath gives a path the form that reports have, which starts with the top module's name. Each
// path has one reading, so a name alone is an instance even if the top module is called the same.
func fullPath(top, path string) string {
	path = strings.TrimSuffix(path, ".")
	if strings.HasPrefix(path, top+".") {
		return path
	}
	return top + "." + strings.TrimPrefix(path, ".")
}

var (
	marker  = regexp.MustCompile(`^/[/*]\s*masklint:`)
	comment = regexp.MustCompile(`(?s)^/[/*]\s*masklint:\s*waive\s+([\w-]+)\s+--\s*(\S.*?)\s*(?:\*/)?$`)
)

// Collect returns the waivers for a target: those of the configuration, and the comments in its sources.
func Collect(files source.FS, c *config.Config, target *config.Target, outlines []*svscan.Outline) ([]Waiver, error) {
	var waivers []Waiver
	for i, w := range c.Waivers {
		if w.Target != "" && w.Target != target.Name {
			continue
		}
		waiver := Waiver{
			At:       c.At("waiver", i),
			rule:     w.Rule,
			reason:   w.Reason,
			signal:   w.Signal,
			instance: w.Instance,
			secret:   w.Secret,
			message:  w.Message,
		}
		if w.File != "" {
			waiver.file = source.RealPath(files, source.Resolve(c.Dir(), w.File))
		}
		waivers = append(waivers, waiver)
	}
	for _, o := range outlines {
		waivers = append(waivers, InComments(o)...)
	}
	var errs []error
	for _, w := range waivers {
		errs = append(errs, w.check())
	}
	return waivers, errors.Join(errs...)
}

func (w *Waiver) check() error {
	rules := slices.Concat(finding.Rules, finding.DoubtRules)
	hasGates := slices.Contains(finding.Rules, w.rule) || slices.Contains(finding.TransientRules, w.rule)
	switch {
	case !slices.Contains(rules, w.rule) || strings.TrimSpace(w.reason) == "":
		return source.Errorf(w.At,
			"a waiver needs a reason and one of the rules %s; in a comment, `masklint: waive RULE -- REASON`",
			strings.Join(rules, ", "))
	case hasGates && w.message != "":
		return source.Errorf(w.At, "a waiver of %s takes no message; narrow it by signal, instance or secret", w.rule)
	case !hasGates && w.signal+w.instance+w.secret != "":
		return source.Errorf(w.At,
			"a waiver of %s takes no signal, instance or secret; narrow it by a part of the warning's message", w.rule)
	}
	return nil
}

// fromComment leaves the rule of a malformed comment empty.
func fromComment(o *svscan.Outline, at source.Span) Waiver {
	line, next := o.File.LineOf(at.Start), o.TokenAt(at.End)
	// A comment on a line of its own is about the next line with code.
	if alone := strings.TrimSpace(o.File.Text[o.File.Line(line).Start:at.Start]) == ""; alone && next < len(o.Tokens) {
		line = o.File.LineOf(o.Tokens[next].Start())
	}
	w := Waiver{At: at, file: o.File.Path, line: line + 1, code: codeOn(o, o.File.Line(line))}
	if match := comment.FindStringSubmatch(at.Text()); match != nil {
		w.rule, w.reason = match[1], match[2]
	}
	return w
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
