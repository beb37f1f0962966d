package svscan

import "slices"

// Declaration is one item of a package, or of the text between units. Text that declares nothing,
// or makes no sense, is cut into items too.
type Declaration struct {
	First, Last int
	Names       Names
	// Wildcards are the packages of which it imports everything.
	Wildcards []string
	Uses      Uses
}

// Loose returns the items outside all units, which belong to the compilation unit.
func (o *Outline) Loose() (items []*Declaration) {
	from := 0
	for _, unit := range o.Units {
		items = append(items, o.declarations(from, unit.First-1)...)
		from = unit.Last + 1
	}
	return append(items, o.declarations(from, len(o.Tokens)-1)...)
}

func (o *Outline) declarations(first, last int) (items []*Declaration) {
	for first <= last {
		d := o.declaration(first, last)
		o.note(&d.Uses, d.First, d.Last)
		items = append(items, d)
		first = d.Last + 1
	}
	return items
}

// blockEnds maps the keywords of items that hold semicolons to the keywords that end them.
var blockEnds = map[string]string{
	"function":   "endfunction",
	"task":       "endtask",
	"class":      "endclass",
	"checker":    "endchecker",
	"program":    "endprogram",
	"config":     "endconfig",
	"property":   "endproperty",
	"sequence":   "endsequence",
	"covergroup": "endgroup",
}

func (o *Outline) declaration(first, last int) *Declaration {
	d := &Declaration{First: first}
	start := min(o.afterAttributes(first), last)
	if o.Text(start+1) == "class" && (o.Text(start) == "virtual" || o.Text(start) == "interface") {
		start = min(start+1, last)
	}
	keyword := o.Text(start)
	d.Last = o.statementEnd(start, last)
	switch {
	case blockEnds[keyword] != "":
		o.noteBlockName(d, start)
		d.Last = min(o.afterLabel(o.find(start, last, blockEnds[keyword])), last)
	case keyword == "import" && !o.Is(start+1, String):
		o.noteImports(d, start)
	case keyword != "bind":
		o.noteDeclarators(d, start)
		o.noteEnumMembers(d, start)
	}
	return d
}

// statementEnd returns the next semicolon outside braces, in which the members of a struct stand.
func (o *Outline) statementEnd(i, last int) int {
	for braces := 0; i < last; i++ {
		switch text := o.Text(i); {
		case text == "{":
			braces++
		case text == "}":
			braces--
		case text == ";" && braces <= 0:
			return i
		}
	}
	return last
}

// noteBlockName takes the word before the ports or the semicolon. A method belongs to its class.
func (o *Outline) noteBlockName(d *Declaration, keyword int) {
	if o.Text(keyword) != "function" && o.Text(keyword) != "task" {
		d.Names.add(o.Name(o.afterLifetime(keyword + 1)))
		return
	}
	end := keyword
	for end < d.Last && (o.Text(end) != "(" || o.Text(end-1) == "#" || o.Text(end-1) == "type") {
		end = o.Closing(end) + 1
	}
	name := min(end, d.Last) - 1
	if o.IsScope(name - ScopeTokens) {
		name -= ScopeTokens + 1
	}
	d.Names.add(o.Name(name))
}

func (o *Outline) noteImports(d *Declaration, keyword int) {
	for i := keyword + 1; i < d.Last; i++ {
		if !o.IsScope(i + 1) {
			continue
		}
		member := i + 1 + ScopeTokens
		if o.Text(member) == "*" {
			d.Wildcards = append(d.Wildcards, o.Name(i))
		} else {
			d.Names.add(o.Name(member))
		}
	}
}

// noteDeclarators takes each word, outside brackets and values, that only dimensions part from an
// equals sign, a comma, ports or the end.
func (o *Outline) noteDeclarators(d *Declaration, start int) {
	inValue := false
	for i := start; i <= d.Last; i = o.Closing(i) + 1 {
		switch text := o.Text(i); {
		case text == "=" || text == ",":
			inValue = text == "="
		case !inValue && o.Is(i, Word) && o.endsDeclarator(i+1):
			d.Names.add(o.Name(i))
		}
	}
}

func (o *Outline) endsDeclarator(i int) bool {
	for o.Text(i) == "[" {
		i = o.Closing(i) + 1
	}
	return slices.Contains([]string{"=", ",", ";", "(", "with"}, o.Text(i))
}

// noteEnumMembers takes those of enums at any depth, since they all belong to the enclosing scope.
func (o *Outline) noteEnumMembers(d *Declaration, start int) {
	for i := o.find(start, d.Last, "enum"); i < d.Last; i = o.find(i, d.Last, "enum") {
		open := o.find(i, d.Last, "{")
		end := min(o.Closing(open), d.Last)
		for i = open + 1; i < end; i = o.Closing(i) + 1 {
			if o.Is(i, Word) && (i == open+1 || o.Text(i-1) == ",") {
				d.Names.put(o.Name(i), o.Text(i+1) == "[")
			}
		}
	}
}
