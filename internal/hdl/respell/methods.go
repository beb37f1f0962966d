package respell

import (
	"fmt"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
)

// reduction is a method that joins an array's elements by an operator.
type reduction struct{ operator, neutral string }

var reductions = map[string]reduction{
	"xor":     {operator: "^", neutral: "'0"},
	"or":      {operator: "|", neutral: "'0"},
	"and":     {operator: "&", neutral: "'1"},
	"sum":     {operator: "+", neutral: "'0"},
	"product": {operator: "*", neutral: "1'b1"},
}

// CallToWriteOut returns the name of the call that starts at a token, or holds it, if WriteOut knows it.
func (t *Text) CallToWriteOut(token int) (name int, found bool) {
	for name = token; name < t.Last; name = t.Closing(name) + 1 {
		word := t.Text(name)
		isMethod := reductions[word].operator != "" || word == "next" || word == "prev"
		isLast := t.Text(name+1) != "." && t.Text(name+1) != "["
		switch {
		case word == "$countbits" && t.Text(name+1) == "(", isMethod && isLast && t.Text(name-1) == ".":
			// Its object and its arguments are copied, so they must change nothing.
			return name, !t.assigns(token, t.callEnd(name)+1)
		case !t.Is(name, svscan.Word) && word != "." && word != "[" && word != ":":
			return 0, false
		}
	}
	return 0, false
}

// callEnd returns the last token of a call's arguments, or of the expression after with.
func (t *Text) callEnd(name int) int {
	end := name
	if t.Text(end+1) == "(" {
		end = t.Closing(end + 1)
	}
	if t.Text(end+1) == "with" {
		end = t.Closing(end + 2)
	}
	return end
}

// objectOf returns the name, with its selections, that stands before a method.
func (t *Text) objectOf(method int) extent {
	first := method
	for first > t.First && (t.Text(first-1) == "." || t.IsScope(first-svscan.ScopeTokens)) {
		if t.Text(first-1) == ":" {
			first--
		}
		first -= 2
		for t.Text(first) == "]" {
			first = t.opening(first) - 1
		}
	}
	return extent{first: first, last: method - 2}
}

// WriteOut replaces $countbits, an array's reduction, or an enum's next or prev by plain operators. Types are not
// known here, so it writes a term for each of count elements, and constant conditions leave out those too many.
func (t *Text) WriteOut(name, count int) {
	call := extent{first: name, last: t.callEnd(name)}
	var text string
	if t.Text(name) == "$countbits" {
		text = t.countedBits(name)
	} else {
		object := t.objectOf(name)
		call.first = object.first
		if _, isReduction := reductions[t.Text(name)]; isReduction {
			text = t.reduced(t.copyOf(object), name, count)
		} else {
			text = neighbour(t.copyOf(object), t.copyOf(extent{first: name, last: call.last}), count)
		}
	}
	t.drop(call.first, call.last)
	t.Edits[call.first] = text
}

// countedBits counts no X and no Z, since a circuit has none.
func (t *Text) countedBits(name int) string {
	arguments, _ := t.split(name+2, ")")
	count := func(bit, word string) string {
		asked := "1'b0"
		for _, control := range arguments[1:] {
			asked += " || 1'(" + t.copyOf(control) + ") === " + bit
		}
		return "(" + asked + " ? $countones(" + word + ") : 0)"
	}
	word := "{" + t.copyOf(arguments[0]) + "}"
	return "(" + count("1'b1", word) + " + " + count("1'b0", "~"+word) + ")"
}

// reduced joins the elements from the left bound to the right one. The result has the type of a term.
func (t *Text) reduced(array string, method, count int) string {
	r := reductions[t.Text(method)]
	term := func(i int) string {
		index := fmt.Sprintf("($left(%[1]s) - (%[2]d %% $size(%[1]s)) * $increment(%[1]s))", array, i)
		return t.term(method, array+"["+index+"]", index)
	}
	terms := []string{term(0)}
	for i := 1; i < count; i++ {
		terms = append(terms, fmt.Sprintf("(%d < $size(%s) ? %s : %s)", i, array, term(i), r.neutral))
	}
	return "type(" + terms[0] + ")'(" + strings.Join(terms, " "+r.operator+" ") + ")"
}

// term returns an element, or what the expression after with makes of it, at its own width.
func (t *Text) term(method int, element, index string) string {
	end := t.callEnd(method)
	open := t.opening(end)
	if t.Text(open-1) != "with" {
		return element
	}
	iterator := "item"
	if t.Text(method+1) == "(" && t.isName(method+2) {
		iterator = t.Name(method + 2)
	}
	inner := New(t.Outline, open, end)
	for i := open; i <= end; i++ {
		switch {
		case t.Name(i) != iterator || t.Text(i-1) == "." || t.spelling(i) == dropped:
			inner.Edits[i] = t.spelling(i)
		case t.Text(i+1) == "." && t.Text(i+2) == "index":
			inner.drop(i, t.callEnd(i+2))
			inner.Edits[i] = index
			i = t.callEnd(i + 2)
		default:
			inner.Edits[i] = element
		}
	}
	value := inner.copyOf(extent{first: open, last: end})
	return "type(" + value + ")'(" + value + ")"
}

// neighbour looks a value up among an enum's members, for each of which the call is constant. Any other value
// gives the type's default.
func neighbour(value, call string, count int) string {
	text := "("
	for i := range count {
		member := fmt.Sprintf("%s.first().next(%d)", value, i)
		text += fmt.Sprintf("%d < %s.num() && %[2]s == %[3]s ? %[3]s.%[4]s : ", i, value, member, call)
	}
	return text + "type(" + value + ")'('x))"
}

// RoundReals makes integers of the real bounds, indices and arguments of $clog2 that hold some tokens.
func (t *Text) RoundReals(tokens []int) {
	var done []extent
	for _, token := range tokens {
		if e, found := t.integerAt(token); found && !slices.Contains(done, e) {
			done = append(done, e)
			t.surround(e, "int'(", ")")
		}
	}
}

// integerAt returns the innermost expression round a token that can only be an integer.
func (t *Text) integerAt(token int) (_ extent, found bool) {
	open := token - 1
	for open > t.First && t.Text(open) != ";" && t.Text(open) != "[" && t.Text(open-1) != "$clog2" {
		if svscan.Nesting(t.Text(open)) < 0 {
			open = t.opening(open)
		}
		open--
	}
	if svscan.Nesting(t.Text(open)) <= 0 {
		return extent{}, false
	}
	parts, colon := t.split(open+1, ":")
	if token > colon {
		parts, _ = t.split(colon+1, ":")
	}
	e := parts[0]
	if t.Text(e.last) == "+" || t.Text(e.last) == "-" {
		e.last--
	}
	return e, e.first <= e.last
}
