package preprocess

import (
	"slices"

	"masklint/internal/hdl/svscan"
)

// handler returns what carries out a directive of the standard, or nil.
func handler(directive string) func(*run, token) {
	switch directive {
	case "`define":
		return (*run).define
	case "`undef":
		return (*run).undefine
	case "`undefineall":
		return (*run).undefineAll
	case "`ifdef", "`ifndef":
		return (*run).openConditional
	case "`elsif", "`else":
		return (*run).nextBranch
	case "`endif":
		return (*run).closeConditional
	case "`include":
		return (*run).include
	case "`default_nettype", "`unconnected_drive", "`nounconnected_drive", "`begin_keywords", "`end_keywords",
		"`timescale", "`resetall":
		return (*run).setMode
	case "`pragma":
		return (*run).pragmaDirective
	case "`line", "`default_decay_time", "`default_trireg_strength":
		return func(r *run, _ token) { r.restOfLine() }
	case "`celldefine", "`endcelldefine",
		"`delay_mode_distributed", "`delay_mode_path", "`delay_mode_unit", "`delay_mode_zero":
		return func(*run, token) {}
	}
	return nil
}

// inertDirectives are other tools' words that change no logic. A macro may have such a name.
var inertDirectives = []string{
	"protect", "endprotect", "suppress_faults", "nosuppress_faults", "enable_portfaults", "disable_portfaults",
	"accelerate", "noaccelerate",
}

func (r *run) directive(t token) {
	carryOut := handler(t.text)
	if carryOut == nil {
		r.expand(t)
		return
	}
	carryOut(r, t)
	r.widen(space)
}

// pragmaDirective drops a `pragma. Those that only ask for encryption leave the text readable.
func (r *run) pragmaDirective(t token) {
	words := r.restOfLine()
	isData := func(word token) bool { return word.text == "data_block" || word.text == "key_block" }
	if len(words) > 0 && words[0].text == "protect" && slices.ContainsFunc(words, isData) {
		r.failEncrypted(t)
	}
}

// expandsToText reports whether a token is the use of a macro, or an operator of a macro's text.
func expandsToText(t token) bool { return t.kind == svscan.Directive && handler(t.text) == nil }

// peekExpanded returns the next token that is not the use of a macro, and leaves it to be read.
func (r *run) peekExpanded() token {
	for expandsToText(r.peek()) {
		r.expand(r.next())
	}
	return r.peek()
}

// readName reads an identifier, which may be pasted together or come from a macro.
func (r *run) readName() (name string, ok bool) {
	if r.peekExpanded().kind != svscan.Word {
		return "", false
	}
	first := r.next()
	return first.name() + r.readSuffix(first), true
}

// readSuffix reads what is pasted to the end of a name.
func (r *run) readSuffix(name token) string {
	var suffix []byte
	for {
		t := r.peek()
		switch {
		case t.gap == pasted && expandsToText(t) && t.text != svscan.Quote:
			r.expand(r.next())
		case (t.gap == pasted || t.gap == boundary && name.kind == svscan.Word) && t.continuesWord():
			suffix = append(suffix, r.next().text...)
		default:
			return string(suffix)
		}
	}
}
