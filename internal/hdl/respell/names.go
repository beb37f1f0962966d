package respell

import "masklint/internal/hdl/svscan"

// EscapeNames escapes those keywords of SystemVerilog that the text uses as names, as Verilog may.
//
// A word counts as a name only if it stands somewhere as no keyword can, so SystemVerilog stays as it is.
// A word that is taken wrongly gives an error, since nothing declares it.
func (t *Text) EscapeNames(isModule func(name string) bool) {
	names := svscan.WordSet{}
	var suspects []int
	for i := t.First; i <= t.Last; i++ {
		if word := t.Text(i); svscan.IsLaterKeyword(word) {
			suspects = append(suspects, i)
			ofInstance := isModule(word) && t.startsInstance(i) || isModule(t.Text(i-1)) && t.startsInstance(i-1)
			names[word] = names[word] || t.standsAsName(i) || ofInstance
		}
	}
	if suspects == nil {
		return
	}
	t.addDeclared(names)
	for _, i := range suspects {
		if names[t.Text(i)] {
			t.Edits[i] = `\` + t.Text(i) + " "
		}
	}
}

func (t *Text) addDeclared(names svscan.WordSet) {
	for i := t.First; i <= t.Last; i++ {
		switch word := t.Text(i); {
		case word == "import", word == "typedef":
			// A prototype may leave out the names of its arguments.
			i = t.next(i, ";")
		case verilogDeclarations[word] && t.Text(i+1) != "," && t.Text(i+1) != "(":
			var declared []int
			declared, i = t.declarators(i)
			for _, name := range declared {
				names[t.Text(name)] = true
			}
		}
	}
}

var (
	beforeItem = svscan.Words("; begin end endcase endfunction endtask generate endgenerate")
	// beforeRoutineName holds what may stand before the name of a function or a task, and before no other word.
	beforeRoutineName = svscan.Words("function task automatic integer signed ]")
	// argumentKeywords may be a whole argument or parameter.
	argumentKeywords = svscan.Words(`bit byte chandle int logic longint shortint shortreal string void null this new
		type sequence property untyped`)
	// infixKeywords may stand between a name and a bracket, as the name of an instance does.
	infixKeywords = svscan.Words(`iff implies intersect matches throughout until until_with s_until s_until_with with
		within new type`)
)

// standsAsName recognises the names of modules, blocks, connected ports and nets, functions, tasks and instances.
func (t *Text) standsAsName(i int) bool {
	before, after := t.Text(i-1), t.Text(i+1)
	switch {
	case before == "module":
		return after == "(" || after == "#" || after == ";"
	case before == ":":
		return t.Text(i-2) == "begin"
	case before == ".":
		return after == "(" && (t.Text(i-2) == "(" || t.Text(i-2) == ",")
	case (before == "(" || before == ",") && (after == "," || after == ")"):
		return !argumentKeywords[t.Text(i)]
	case before == "assign":
		return after == "="
	case after == ";":
		return beforeRoutineName[before] && t.Text(i) != "new" && before != "]" || t.followsResultRange(i)
	case after != "(" || infixKeywords[t.Text(i)]:
		return false
	}
	if before == "]" {
		return t.followsResultRange(i)
	}
	return t.Text(i+2) == "." || beforeRoutineName[before] || t.followsModule(i)
}

// followsResultRange reports whether token i comes after "function [range]".
func (t *Text) followsResultRange(i int) bool {
	return t.Text(i-1) == "]" && beforeRoutineName[t.Text(t.opening(i-1)-1)] && t.Text(t.opening(i-1)-1) != "]"
}

var gates = svscan.Words("and nand or nor xor xnor buf not")

// followsModule reports whether token i comes after the module, and the parameters, of an instance.
func (t *Text) followsModule(i int) bool {
	module := i - 1
	if t.Text(module) == ")" && t.Text(t.opening(module)-1) == "#" {
		module = t.opening(module) - 2
	}
	return (t.isName(module) || gates[t.Text(module)]) && beforeItem[t.Text(module-1)]
}

func (t *Text) startsInstance(i int) bool {
	if infixKeywords[t.Text(i+1)] && !beforeItem[t.Text(i-1)] {
		return false
	}
	return t.Text(i+1) == "#" || t.Is(i+1, svscan.Word) && t.Text(t.afterDimensions(i+2)) == "("
}

// opening returns the bracket that the one at token i closes.
func (t *Text) opening(i int) int {
	for depth := 0; i > t.First; i-- {
		depth += svscan.Nesting(t.Text(i))
		if depth >= 0 {
			break
		}
	}
	return i
}
