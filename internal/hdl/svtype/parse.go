package svtype

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	dimension = regexp.MustCompile(`^\[(-?\d+):(-?\d+)\]`)
	// typeName matches a keyword, or a declared name, which may follow the address of an alias.
	typeName      = regexp.MustCompile(`^(?:(\d+) )?[\w$:.]*(?: (?:un)?signed)?`)
	integerWidths = map[string]int{"byte": 8, "shortint": 16, "int": 32, "integer": 32, "longint": 64}
)

const (
	// unpackedMark stands between the packed dimensions and the unpacked ones.
	unpackedMark = "$"
	// maxDepth ends a ring of aliases.
	maxDepth = 64
)

// Parse reads a type as slang prints it. aliases maps the address of each type name to its target.
// It returns nil for a type that it cannot lay out.
func Parse(text string, aliases map[string]string) *Type {
	p := &parser{rest: text, aliases: aliases}
	return p.readType(0)
}

// parser reads types from the start of a text. Each of its methods returns nil for one without a layout.
type parser struct {
	rest    string
	aliases map[string]string
}

func (p *parser) readType(depth int) *Type {
	var t *Type
	if strings.HasPrefix(p.rest, "struct") || strings.HasPrefix(p.rest, "union") {
		t = p.readCompound(depth)
	} else {
		t = p.readNamed(depth)
	}
	t = p.readDimensions(t, false)
	p.rest = strings.TrimPrefix(p.rest, unpackedMark)
	return p.readDimensions(t, true)
}

// readName returns a type's first word, and its address if it is an alias.
func (p *parser) readName() (word, address string) {
	match := typeName.FindStringSubmatch(p.rest)
	// A name may hold a $, but one at its end is the mark.
	name := strings.TrimSuffix(match[0], unpackedMark)
	p.rest = p.rest[len(name):]
	word, _, _ = strings.Cut(name, " ")
	return word, match[1]
}

func (p *parser) readNamed(depth int) *Type {
	word, address := p.readName()
	switch {
	case address != "" && depth < maxDepth:
		target := &parser{rest: p.aliases[address], aliases: p.aliases}
		return target.readType(depth + 1)
	case integerWidths[word] > 0:
		return Vector(integerWidths[word], 0, false)
	case word == "logic" || word == "bit" || word == "reg":
		return oneBit
	}
	return nil
}

// readCompound reads a struct or a union, with the name that slang gives it.
func (p *parser) readCompound(depth int) *Type {
	isUnion := strings.HasPrefix(p.rest, "union")
	_, members, found := strings.Cut(p.rest, "{")
	if !found {
		return nil
	}
	p.rest = members
	var fields []Field
	for !strings.HasPrefix(p.rest, "}") {
		member := p.readType(depth + 1)
		name, rest, found := strings.Cut(p.rest, ";")
		if member == nil || !found {
			return nil
		}
		fields = append(fields, Field{Name: strings.TrimSpace(name), Type: member})
		p.rest = rest
	}
	p.rest = strings.TrimPrefix(p.rest, "}")
	p.readName()
	return layOut(fields, isUnion)
}

// layOut makes a struct's last member the least significant. Those of a union overlap.
func layOut(fields []Field, isUnion bool) *Type {
	t := &Type{Fields: fields}
	for i := range slices.Backward(fields) {
		if !isUnion {
			fields[i].Offset = t.Width
		}
		t.Width = max(t.Width, fields[i].Offset+fields[i].Type.Width)
	}
	return t
}

// readDimensions makes an array of an element for each dimension that follows. The first is the outermost.
func (p *parser) readDimensions(element *Type, unpacked bool) *Type {
	match := dimension.FindStringSubmatch(p.rest)
	if match == nil || element == nil {
		return element
	}
	p.rest = p.rest[len(match[0]):]
	return array(p.readDimensions(element, unpacked), integer(match[1]), integer(match[2]), unpacked)
}

// integer reads one that a pattern has matched.
func integer(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}
