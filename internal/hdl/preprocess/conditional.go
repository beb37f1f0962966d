package preprocess

import (
	"fmt"
	"regexp"
	"strings"

	"masklint/internal/hdl/svscan"
)

// conditional is an `ifdef or `ifndef whose `endif is still to come.
type conditional struct {
	start token
	// active is set while the present branch is read, and settled once no further one can be.
	active, settled bool
	sawElse         bool
	// tested is the macro that was tested last.
	tested string
	// sources are the files that decided this conditional and those round it.
	sources []string
	// doubt says why another tool may take another branch.
	doubt string
}

func (r *run) innermost() *conditional { return &r.conditionals[len(r.conditionals)-1] }

func (r *run) skipping() bool { return len(r.conditionals) > 0 && !r.innermost().active }

func (r *run) openConditional(directive token) {
	c := conditional{start: directive}
	if len(r.conditionals) > 0 {
		c.sources = r.innermost().sources
	}
	if r.skipping() {
		c.settled = true
		c.doubt = r.innermost().doubt
	} else {
		r.decide(&c, directive)
	}
	r.conditionals = append(r.conditionals, c)
}

func (r *run) nextBranch(directive token) {
	if len(r.conditionals) == 0 || r.innermost().sawElse {
		r.fail(directive, Widespread, "this %s belongs to no `ifdef", directive.text)
		return
	}
	// Reading a condition may abandon conditionals, so this one is off the stack meanwhile.
	c := *r.innermost()
	r.conditionals = r.conditionals[:len(r.conditionals)-1]
	c.sawElse = directive.text == "`else"
	c.active = c.sawElse && !c.settled
	if !c.sawElse && !c.settled {
		r.decide(&c, directive)
	}
	r.conditionals = append(r.conditionals, c)
}

func (r *run) closeConditional(directive token) {
	if len(r.conditionals) == 0 {
		r.fail(directive, Widespread, "this `endif belongs to no `ifdef")
		return
	}
	r.conditionals = r.conditionals[:len(r.conditionals)-1]
}

// decide reads a condition, and enters the branch if it holds.
func (r *run) decide(c *conditional, directive token) {
	reader := &condition{run: r, conditional: c, directive: directive}
	holds := reader.operand()
	if reader.malformed {
		r.fail(directive, Widespread, "%s needs the name of a macro, or an expression in brackets", directive.text)
		c.settled = true
		return
	}
	c.active = holds != (directive.text == "`ifndef")
	c.settled = c.active
}

// test reports whether a macro is defined, and notes what the answer rests on.
func (r *run) test(c *conditional, directive token, name string) bool {
	b := r.visible(name)
	reference := Reference{Sources: b.sources}
	if !r.isGuard(directive, name) {
		reference.doubt = b.doubt
		if !b.defined {
			reference.absent = name
		}
		if !b.defined && b.doubt == "" && r.loss() != "" {
			reference.doubt = fmt.Sprintf("%s is taken as undefined, but an earlier error may have cost its "+
				"definition (%s)", name, r.loss())
		}
	}
	r.refer(directive, reference)
	c.tested = name
	c.sources = union(c.sources, b.sources)
	if reference.doubt != "" {
		c.doubt = reference.doubt
	}
	return b.defined
}

// isGuard reports whether a test only keeps text from being read twice: the macro is defined at
// once, and either has no text or opens a header.
func (r *run) isGuard(directive token, name string) bool {
	next := r.peek()
	if directive.text != "`ifndef" || next.kind != svscan.Define {
		return false
	}
	words := lexDefinition(next.text)
	opensHeader := directive.at.token == 0 && r.file.includer != nil && lastToken(r.file.outline) == "`endif"
	switch {
	case len(words) < 2 || words[1].name() != name:
		return false
	case len(words) == 2:
		return true
	}
	const alone = 4 // a header of no more tokens only gives a default
	return opensHeader && len(r.file.outline.Tokens) > alone && len(words) == 3 && words[2].text == "1"
}

func lastToken(o *svscan.Outline) string { return o.Text(len(o.Tokens) - 1) }

var holdsConditional = regexp.MustCompile("`(?:ifn?def|els(?:e|if)|endif)\\b")

func isConditional(t token) bool {
	return handler(t.text) != nil && holdsConditional.MatchString(t.text)
}

// skip passes over a token of a branch that is not taken.
func (r *run) skip(t token) {
	switch {
	case t.kind == svscan.Define:
		r.skipDefinition(t)
	case t.kind == svscan.PragmaOff, t.kind == svscan.PragmaOn:
		r.skipPragma(t)
	case t.kind != svscan.Directive:
	case t.text == "`define", t.text == "`undef":
		r.skipSetting(r.peek().name())
	case isConditional(t):
		r.directive(t)
	}
}

func (r *run) skipDefinition(t token) {
	c := r.innermost()
	switch {
	case holdsConditional.MatchString(t.text):
		// No definition is made here, so an `endif on its line counts.
		r.openDefinition(t)
	case c.doubt != "", c.tested != "" && strings.Contains(t.text, c.tested):
		words := lexDefinition(t.text)
		if len(words) < 2 {
			return
		}
		r.skipSetting(words[1].name())
		if words[1].name() == c.tested && r.region == nil {
			r.noteDefault(t, c.tested, words[2:])
		}
	}
}

// skipSetting passes on the doubt of a conditional to a macro that its other branch would set.
func (r *run) skipSetting(name string) {
	if c := r.innermost(); c.doubt != "" && name != "" {
		r.dispute(name, c.doubt, r.sourcesHere())
	}
}

// noteDefault keeps a definition that was skipped because the macro had one. In another order it would count.
func (r *run) noteDefault(t token, name string, rest []token) {
	formals, body, ok := splitFormals(rest)
	if !ok || !r.lookup(name).defined {
		return
	}
	m := newMacro(formals, body)
	m.at = r.span(t)
	r.text.defaults[name] = binding{macro: m, defined: true, sources: r.sourcesHere()}
}
