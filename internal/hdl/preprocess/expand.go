package preprocess

import (
	"slices"

	"masklint/internal/hdl/svscan"
)

// expand replaces the use of a macro, or an operator, with tokens that are read next. As the standard
// has it, arguments are put in as they are, and the macros within them are expanded afterwards.
func (r *run) expand(use token) {
	if use.depth > maxDepth || r.nesting > maxDepth {
		r.abandon(use, "macros are nested more than %d deep here; one may use itself", maxDepth)
		return
	}
	r.nesting++
	defer func() { r.nesting-- }()
	switch use.text {
	case svscan.Quote:
		r.stringify(use)
	case svscan.EscapedQuote:
		r.fail(use, Local, "%s belongs between %s and %[2]s", svscan.EscapedQuote, svscan.Quote)
	case "`":
		r.buildUse(use)
	case "`" + fileMacro, "`" + lineMacro:
		r.expandPlace(use)
	default:
		r.expandMacro(use)
	}
}

// buildUse joins a tick to the name that an argument gives.
func (r *run) buildUse(tick token) {
	var name string
	ok := r.peek().gap < space
	if ok {
		name, ok = r.readName()
	}
	if !ok {
		r.fail(tick, Local, "the name of a macro must follow this tick")
		return
	}
	tick.text += name
	r.push([]token{tick}, adjacent)
}

func (r *run) expandMacro(use token) {
	// In `PREFIX``name, the prefix is a macro if there is one, and otherwise the start of a name.
	if r.visible(use.name()).macro == nil {
		use.text += r.readSuffix(use)
	}
	m, borrowed := r.resolve(use)
	if m == nil {
		return
	}
	use.borrowed = use.borrowed || borrowed
	var actuals [][]token
	if m.formals != nil {
		var ok bool
		actuals, ok = r.readActuals(use, m)
		if !ok {
			return
		}
	}
	if r.spend(use, m.size(actuals)) {
		r.replace(use, m.substitute(use, actuals))
	}
}

func (r *run) replace(use token, tokens []token) {
	if len(tokens) > 0 {
		tokens[0].blanks = use.blanks
	}
	r.push(tokens, boundary)
	r.widen(max(use.gap, boundary))
}

// resolve returns the macro that a use means, and whether a later file supplies it.
func (r *run) resolve(use token) (m *macro, borrowed bool) {
	name := use.name()
	b := r.visible(name)
	if b.macro != nil {
		reference := Reference{Sources: b.sources}
		if b.defined {
			reference.doubt = b.doubt
		}
		r.refer(use, reference)
		return b.macro, !b.defined
	}
	if r.region != nil || slices.Contains(inertDirectives, name) {
		r.widen(space)
		return nil, false
	}
	l := r.compilation.borrow(name)
	r.text.inputs.loans[name] = l
	switch {
	case l.conflict != "":
		r.failUse(use, l.conflict)
	case l.macro != nil:
		r.refer(use, Reference{Sources: l.sources, doubt: l.doubt, lender: l.lender})
		return l.macro, true
	case b.doubt != "":
		r.failUse(use, "macro "+name+" is not defined: "+b.doubt)
	default:
		r.failUse(use, "macro "+name+" is not defined")
	}
	return nil, false
}

// failUse leaves the use in the text, so that the problem lies within the declaration that it starts.
func (r *run) failUse(use token, message string) {
	use.gap = max(use.gap, space)
	r.emit(use)
	r.fail(use, Local, "%s", message)
}

// readActuals returns an argument for each formal one.
func (r *run) readActuals(use token, m *macro) (actuals [][]token, ok bool) {
	if r.peek().text != "(" {
		r.failUse(use, "macro "+use.name()+" needs arguments")
		return nil, false
	}
	r.next()
	var list argumentList
	for !list.closed {
		t := r.next()
		switch {
		case t.kind == endOfFile:
			r.fail(use, Widespread, "the arguments of macro %s are not closed", use.name())
			return nil, false
		case list.depth == 0 && r.passesList(t):
			r.expand(t)
		default:
			list.add(t)
		}
	}
	return r.withDefaults(use, m, list.arguments)
}

// passesList reports whether a token is a macro that one macro hands on to another, and that stands for
// several arguments. Tools expand it before they count them.
func (r *run) passesList(t token) bool {
	if !t.inArgument || !expandsToText(t) {
		return false
	}
	m := r.visible(t.name()).macro
	return m != nil && m.isList() && (m.formals == nil || r.peek().text == "(")
}

func (r *run) withDefaults(use token, m *macro, given [][]token) (actuals [][]token, ok bool) {
	if len(given) > len(m.formals) && (len(given) > 1 || len(given[0]) > 0) {
		r.failUse(use, "macro "+use.name()+" is given too many arguments")
		return nil, false
	}
	for i, f := range m.formals {
		switch {
		case i < len(given) && len(given[i]) > 0:
			actuals = append(actuals, asArgument(given[i]))
		case i < len(given) || f.hasDefault:
			actuals = append(actuals, placeAll(f.fallback, use))
		default:
			r.failUse(use, "macro "+use.name()+" needs a value for its argument "+f.name)
			return nil, false
		}
	}
	return actuals, true
}

// asArgument marks tokens, and joins their lines, lest they end a definition into which they are put.
func asArgument(tokens []token) []token {
	needsLines := slices.ContainsFunc(tokens, func(t token) bool { return t.text == "`define" || t.text == "`pragma" })
	for i := range tokens {
		tokens[i].inArgument = true
		tokens[i].at.fromMacro = true
		if !needsLines {
			tokens[i].gap = min(tokens[i].gap, space)
		}
	}
	return tokens
}

// place puts a token of a macro's text where the macro is used.
func place(t, use token) token {
	t.at = use.at
	t.at.fromMacro = true
	t.depth = use.depth + 1
	t.inArgument = use.inArgument
	t.borrowed = use.borrowed
	if t.gap == continued {
		t.gap = newline
	}
	return t
}

func placeAll(tokens []token, use token) []token {
	placed := make([]token, len(tokens))
	for i, t := range tokens {
		placed[i] = place(t, use)
	}
	return placed
}

// tokenCost is charged beside a token's bytes, so that the limit also bounds the number of tokens.
const tokenCost = 4

// size returns what an expansion costs, or some number above the limit.
func (m *macro) size(actuals [][]token) int {
	bytes := tokenCost
	for _, t := range m.body {
		bytes += len(t.text) + tokenCost
		if i := m.formalIndex(t); i >= 0 && bytes <= maxExpansion {
			for _, actual := range actuals[i] {
				bytes += len(actual.text) + tokenCost
			}
		}
	}
	return bytes
}

func (m *macro) substitute(use token, actuals [][]token) []token {
	tokens := make([]token, 0, len(m.body))
	carry := adjacent
	for _, written := range m.body {
		t := place(written, use)
		t.gap = max(t.gap, carry)
		carry = adjacent
		i := m.formalIndex(written)
		if i < 0 {
			tokens = append(tokens, t)
			continue
		}
		if t.kind == svscan.Directive {
			// `formal uses the macro that the argument names.
			t.text = "`"
			tokens = append(tokens, t)
			t.gap = pasted
		}
		if len(actuals[i]) == 0 {
			carry = max(t.gap, boundary)
			continue
		}
		first := len(tokens)
		tokens = append(tokens, actuals[i]...)
		tokens[first].gap = max(t.gap, boundary)
		tokens[first].blanks = t.blanks
		carry = boundary
	}
	if carry >= space {
		// The blank before an empty last argument still parts the text from what follows.
		tokens = append(tokens, token{text: svscan.Paste, gap: carry})
	}
	return tokens
}
