package frontend

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/source"
)

// allowance is a flag with which the front end accepts what other tools do, and the error that calls for it.
type allowance struct {
	error *regexp.Regexp
	flag  string
	// warning, if any, is added to the error's text, which then stays as a warning.
	warning string
}

const (
	allowEarlyUse = " --allow-use-before-declare"
	outOfRange    = "; where this is reached, such bits are undefined when read, and lost when written"
)

var allowances = []allowance{
	{error: regexp.MustCompile(`^identifier '[^']+' used before its declaration`), flag: allowEarlyUse},
	{error: regexp.MustCompile(`^redefinition of`), flag: " --allow-merging-ansi-ports"},
	{error: regexp.MustCompile(`^cannot reference unnamed generate block`), flag: " --allow-genblk-reference"},
	{error: regexp.MustCompile(`^missing '\(' in parameter list`), flag: " --allow-bare-value-param-assigment"},
	{error: regexp.MustCompile(`^language constructs are too deeply nested`), flag: " --max-parse-depth 4096"},
	{
		error: regexp.MustCompile(`constant in design initialization|^unsupported operation on a memory|^` + unfitMemory),
		flag:  " --no-implicit-memories",
	},
	{
		error:   regexp.MustCompile(`^cannot (?:select range of|refer to element) `),
		flag:    " -Wno-range-oob -Wno-range-width-oob -Wno-index-oob",
		warning: outOfRange,
	},
}

// allow adds the flag that a fault calls for. Outside modules, a clash of names is the plan's to settle.
func (l *leniency) allow(f fault) {
	for _, a := range allowances {
		if f.piece.unit == nil || !a.error.MatchString(f.Message) {
			continue
		}
		if a.warning != "" {
			l.warnings = append(l.warnings, &source.Error{Span: f.Span, Message: f.Message + a.warning})
		}
		if !slices.Contains(l.allowed, a.flag) {
			l.allowed = append(l.allowed, a.flag)
		}
	}
}

// arguments returns what the front end must be told.
func (l *leniency) arguments() string {
	flags := strings.Join(l.allowed, "")
	if l.rounds > 0 {
		flags += fmt.Sprintf(" --unroll-limit %d", l.rounds)
	}
	return flags
}

// checkEarlyUse refuses a stage in which allowing use before declaration gives a name another meaning.
func (l *leniency) checkEarlyUse(s *stage) error {
	if !slices.Contains(l.allowed, allowEarlyUse) {
		return nil
	}
	for _, p := range s.order {
		isGlobal := func(name string) bool {
			return slices.ContainsFunc(s.suppliers(name), func(d supplier) bool { return d.position().before(p.position()) })
		}
		if use, found := p.tokens().Shadowed(isGlobal); found {
			return source.Errorf(p.file.Origin(use).Span(), "%s is declared both further out and below; tools that "+
				"allow use before declaration differ on which is meant, so rename one", p.file.Name(use))
		}
	}
	return nil
}
