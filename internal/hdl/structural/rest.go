package structural

import (
	"slices"

	"masklint/internal/hdl/svscan"
)

func (m *module) hasRest() bool { return m.count(other) > 0 }

// divide settles which statements are left to Yosys. The rest may refer to an instance, and may declare what was taken
// for an implicit net, as a constant perhaps. All statements with such a name then join it.
func (m *module) divide() {
	m.dropLeft()
	slices.SortFunc(m.instances, func(a, b instance) int { return compareNames(a.name, b.name) })
	m.leaveClashes()
	m.findContested()
	m.leaveContested()
	m.dropLeft()
	m.mentioned = map[string]bool{}
	for _, name := range m.ports {
		m.mentioned[name] = true
	}
	for name := range m.namesInRest {
		m.mentioned[name] = true
	}
}

// leaveClashes has Yosys refuse the instances whose names are taken.
func (m *module) leaveClashes() {
	for i, cell := range m.instances {
		if i > 0 && cell.name == m.instances[i-1].name || m.findNet(cell.name) != nil {
			m.statements[cell.statement].kind = other
		}
	}
}

// dropLeft forgets what was read from statements that are left to Yosys.
func (m *module) dropLeft() {
	isLeft := func(statement int32) bool { return m.statements[statement].kind == other }
	m.instances = slices.DeleteFunc(m.instances, func(i instance) bool { return isLeft(i.statement) })
	m.aliases = slices.DeleteFunc(m.aliases, func(a alias) bool { return isLeft(a.statement) })
}

// mention is what a word of the rest may do to a name.
type mention uint8

const (
	// onlyUses is for a connection of an instance. In a generate block that is not all: an implicit net then belongs
	// to the block, if the module has none of that name.
	onlyUses mention = iota
	mayDeclare
	// asConstant is for the declaration of one, which Yosys lets hide a net.
	asConstant
)

// namesInRest yields each word of the rest.
func (m *module) namesInRest(yield func(name string, use mention) bool) {
	for _, s := range m.statements {
		if s.kind != other {
			continue
		}
		isInstance := m.kindAt(int(s.first)) == instantiation
		declares := mayDeclare
		depth := 0
		for i := int(s.first); i <= int(s.last); i++ {
			word := m.Outline.Text(i)
			depth += svscan.Nesting(word)
			if word == "localparam" || word == "specparam" || word == "enum" {
				declares = asConstant
			}
			use := declares
			if isInstance && depth > 0 {
				use = onlyUses
			}
			if m.Is(i, svscan.Word) && !yield(nameOf(word), use) {
				return
			}
		}
	}
}

func (m *module) findContested() {
	m.contested = map[string]bool{}
	compare := func(cell instance, name string) int { return compareNames(cell.name, name) }
	for name, use := range m.namesInRest {
		_, isInstance := slices.BinarySearchFunc(m.instances, name, compare)
		if n := m.findNet(name); isInstance || n != nil && (use == asConstant || use == mayDeclare && n.implicit) {
			m.contested[name] = true
		}
	}
}

func (m *module) leaveContested() {
	for i, s := range m.statements {
		if len(m.contested) > 0 && (s.kind == instantiation || s.kind == assignment) && m.uses(s, m.contested) {
			m.statements[i].kind = other
		}
	}
}

func (m *module) uses(s statement, names map[string]bool) bool {
	for i := int(s.first); i <= int(s.last); i++ {
		if m.Is(i, svscan.Word) && m.Outline.Text(i-1) != "." && names[nameOf(m.Outline.Text(i))] {
			return true
		}
	}
	return false
}

// rest returns the header, the statements that were not read, the declarations of what these mention, and the end.
func (m *module) rest() []Range {
	tokens := []Range{{First: m.Unit.First, Last: m.Unit.HeaderEnd}}
	end := m.Unit.HeaderEnd
	for _, s := range m.statements {
		switch s.kind {
		case other, empty:
			tokens = append(tokens, Range{First: int(s.first), Last: int(s.last)})
		case declaration:
			tokens = append(tokens, m.mentionedPart(s)...)
		}
		end = int(s.last)
	}
	return append(tokens, Range{First: end + 1, Last: m.Unit.Last})
}

// mentionedPart returns a declaration with only the names that the rest mentions, since it may have any number.
func (m *module) mentionedPart(s statement) []Range {
	const tokensPerName = len("n,")
	semicolon := int(s.last)
	first := semicolon - 1
	for m.Outline.Text(first-1) == "," {
		first -= tokensPerName
	}
	tokens := []Range{{First: int(s.first), Last: first - 1}}
	for name := first; name < semicolon; name += tokensPerName {
		if m.mentioned[nameOf(m.Outline.Text(name))] {
			tokens = append(tokens, Range{First: name, Last: name + 1})
		}
	}
	if len(tokens) == 1 {
		return nil
	}
	tokens[len(tokens)-1].Last--
	return append(tokens, Range{First: semicolon, Last: semicolon})
}
