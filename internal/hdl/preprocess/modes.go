package preprocess

import (
	"regexp"
	"slices"
	"strings"
)

// Modes holds the directives that stay in force until others replace them, across files too.
// An empty field is the default.
type Modes struct {
	nettype, drive, timescale string
	// keywords is a stack of quoted versions, each after a line break.
	keywords string
}

type modeChange struct {
	before int
	modes  Modes
}

// Enclose returns the directives to put before and after a text, for it to be read in these modes.
func (m Modes) Enclose() (before, after string) {
	if m.nettype != "" {
		before += "`default_nettype " + m.nettype + "\n"
	}
	if m.drive != "" {
		before += "`unconnected_drive " + m.drive + "\n"
	}
	if m.timescale != "" {
		before += "`timescale " + m.timescale + "\n"
	}
	if before != "" {
		after = "`resetall\n"
	}
	if m.keywords != "" {
		before += "`begin_keywords " + m.keywords[strings.LastIndex(m.keywords, "\n")+1:] + "\n"
		after += "`end_keywords\n"
	}
	return before, after
}

// Pull returns the level that `unconnected_drive gives to the open inputs of a module, if any.
func (m Modes) Pull() (level int, pulled bool) {
	return slices.Index(drives, m.drive), m.drive != ""
}

// ImplicitWires reports whether a name without a declaration is a plain wire.
func (m Modes) ImplicitWires() bool { return m.nettype == "" }

// OnlyNettype returns the modes with all others at their defaults.
func (m Modes) OnlyNettype() Modes { return Modes{nettype: m.nettype} }

// SameLogic reports whether two sets of modes differ in time units at most, which no check looks at.
func (m Modes) SameLogic(other Modes) bool {
	other.timescale = m.timescale
	return m == other
}

var (
	nettypes = []string{"wire", "tri", "tri0", "tri1", "wand", "triand", "wor", "trior", "trireg", "uwire", "none"}
	drives   = []string{"pull0", "pull1"}
	versions = []string{
		`"1364-1995"`, `"1364-2001"`, `"1364-2001-noconfig"`, `"1364-2005"`,
		`"1800-2005"`, `"1800-2009"`, `"1800-2012"`, `"1800-2017"`, `"1800-2023"`,
	}
	timescale = regexp.MustCompile(`^10{0,2}[munpf]?s/10{0,2}[munpf]?s$`)
)

func (r *run) setMode(directive token) {
	m := r.modes
	switch directive.text {
	case "`default_nettype":
		m.nettype = r.readChoice(directive, nettypes)
		if m.nettype == "wire" {
			m.nettype = ""
		}
	case "`unconnected_drive":
		m.drive = r.readChoice(directive, drives)
	case "`nounconnected_drive":
		m.drive = ""
	case "`timescale":
		m.timescale = r.readTimescale(directive)
	case "`resetall":
		m = Modes{keywords: m.keywords}
	case "`begin_keywords":
		if version := r.readChoice(directive, versions); version != "" && r.spend(directive, len(m.keywords)) {
			m.keywords += "\n" + version
		}
	case "`end_keywords":
		if m.keywords == "" {
			r.fail(directive, Local, "this `end_keywords follows no `begin_keywords")
		}
		m.keywords = m.keywords[:max(strings.LastIndex(m.keywords, "\n"), 0)]
	}
	if r.region == nil && m != r.modes {
		r.modes = m
		r.text.changes = append(r.text.changes, modeChange{before: len(r.out.tokens), modes: m})
	}
}

func (r *run) readChoice(directive token, choices []string) string {
	if !slices.Contains(choices, r.peekExpanded().text) {
		r.fail(directive, Local, "%s needs one of %s", directive.text, strings.Join(choices, ", "))
		return ""
	}
	return r.next().text
}

func (r *run) readTimescale(directive token) string {
	const mostTokens = 5 // as in 1 ns / 1 ps
	text := ""
	for i := 0; i < mostTokens && r.peekExpanded().gap != newline; i++ {
		text += r.next().text
		if timescale.MatchString(text) {
			return text
		}
	}
	r.fail(directive, Local, "`timescale needs a unit and a precision, such as 1ns/1ps")
	return ""
}
