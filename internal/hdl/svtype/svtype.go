// Package svtype lays SystemVerilog types out as flat bits, and selects from them as the RTL would.
package svtype

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Type is an array, a struct or union, or, with neither an element nor fields, one bit.
type Type struct {
	Width       int
	Element     *Type
	Left, Right int
	Unpacked    bool
	Fields      []Field
}

// Field is a member of a struct or union.
type Field struct {
	Name   string
	Offset int
	Type   *Type
}

var bit = &Type{Width: 1}

func array(element *Type, left, right int, unpacked bool) *Type {
	return &Type{Width: element.Width * (max(left, right) - min(left, right) + 1), Element: element, Left: left, Right: right, Unpacked: unpacked}
}

// Length is the number of an array's elements.
func (t *Type) Length() int { return max(t.Left, t.Right) - min(t.Left, t.Right) + 1 }

// Vector returns the type of a flat vector.
func Vector(width, offset int, ascending bool) *Type {
	if ascending {
		return array(bit, offset, offset+width-1, false)
	}
	return array(bit, offset+width-1, offset, false)
}

var (
	dimension = regexp.MustCompile(`^\[(-?\d+):(-?\d+)\]`)
	typeName  = regexp.MustCompile(`^(?:(\d+) )?[\w$:.]*(?: (?:un)?signed)?`)
	integers  = map[string]int{"byte": 8, "shortint": 16, "int": 32, "integer": 32, "longint": 64}
)

// Parse reads a type as slang prints it. aliases maps the address of each type name to its target.
// It returns nil for a type that it cannot lay out.
func Parse(text string, aliases map[string]string) *Type {
	t, _ := parse(text, aliases, 0)
	return t
}

func parse(text string, aliases map[string]string, depth int) (t *Type, rest string) {
	compound := strings.HasPrefix(text, "struct") || strings.HasPrefix(text, "union")
	if _, members, ok := strings.Cut(text, "{"); compound && ok {
		t, text = parseMembers(members, text[0] == 'u', aliases, depth)
	}
	match := typeName.FindStringSubmatch(text)
	name, _, _ := strings.Cut(match[0], " ")
	rest = text[len(match[0]):]
	if strings.HasSuffix(match[0], "$") {
		name, rest = strings.TrimSuffix(name, "$"), "$"+rest
	}
	switch {
	case compound:
	case match[1] != "" && depth < 64:
		t, _ = parse(aliases[match[1]], aliases, depth+1)
	case integers[name] > 0:
		t = Vector(integers[name], 0, false)
	case name == "logic" || name == "bit" || name == "reg":
		t = bit
	}
	for _, unpacked := range []bool{false, true} {
		var bounds [][]string
		for rest = strings.TrimPrefix(rest, map[bool]string{true: "$"}[unpacked]); dimension.MatchString(rest); {
			bounds = append(bounds, dimension.FindStringSubmatch(rest))
			rest = rest[len(bounds[len(bounds)-1][0]):]
		}
		for i := len(bounds) - 1; i >= 0 && t != nil; i-- {
			left, _ := strconv.Atoi(bounds[i][1])
			right, _ := strconv.Atoi(bounds[i][2])
			t = array(t, left, right, unpacked)
		}
	}
	return t, rest
}

func parseMembers(text string, union bool, aliases map[string]string, depth int) (*Type, string) {
	t := &Type{}
	for !strings.HasPrefix(text, "}") {
		member, rest := parse(text, aliases, depth+1)
		name, rest, ok := strings.Cut(rest, ";")
		if member == nil || !ok {
			return nil, ""
		}
		t.Fields, text = append(t.Fields, Field{Name: strings.TrimSpace(name), Type: member}), rest
	}
	for i := len(t.Fields) - 1; i >= 0; i-- {
		if !union {
			t.Fields[i].Offset = t.Width
		}
		t.Width = max(t.Width, t.Fields[i].Offset+t.Fields[i].Type.Width)
	}
	return t, text[1:]
}

var step = regexp.MustCompile(`^\s*(?:\.\s*([\w$]+)|\[\s*(?:(\*)|(-?\d{1,9})\s*(?::\s*(-?\d{1,9}))?)\s*\])`)

// Select returns the flat bits that a selector such as `.a[*][3:0]` names, least significant first.
func (t *Type) Select(selector string) ([]int, error) { return t.selectAt(selector, 0) }

func (t *Type) selectAt(selector string, offset int) (bits []int, err error) {
	if strings.TrimSpace(selector) == "" {
		for i := range t.Width {
			bits = append(bits, offset+i)
		}
		return bits, nil
	}
	match := step.FindStringSubmatch(selector)
	if match == nil {
		return nil, fmt.Errorf("cannot read %q", selector)
	}
	rest := selector[len(match[0]):]
	if match[1] != "" {
		at := slices.IndexFunc(t.Fields, func(f Field) bool { return f.Name == match[1] })
		if at < 0 {
			return nil, fmt.Errorf("there is no member %s", match[1])
		}
		return t.Fields[at].Type.selectAt(rest, offset+t.Fields[at].Offset)
	}
	if t.Element == nil {
		return Vector(t.Width, 0, false).selectAt(selector, offset)
	}
	low, high := min(t.Left, t.Right), max(t.Left, t.Right)
	from, to := low, high
	if match[2] == "" {
		from, _ = strconv.Atoi(match[3])
		if to = from; match[4] != "" {
			to, _ = strconv.Atoi(match[4])
		}
		if from, to = min(from, to), max(from, to); from < low || to > high {
			return nil, fmt.Errorf("%s is outside [%d:%d]", match[0], t.Left, t.Right)
		}
	}
	for i := range to - from + 1 {
		// A packed range keeps its significance; otherwise the lowest index is least significant.
		index := from + i
		if t.Left < t.Right && !t.Unpacked && match[2] == "" {
			index = to - i
		}
		some, err := t.Element.selectAt(rest, offset+max(index-t.Right, t.Right-index)*t.Element.Width)
		if err != nil {
			return nil, err
		}
		bits = append(bits, some...)
	}
	return bits, nil
}

// BitName returns the selector of one flat bit. A one-bit signal has none.
func (t *Type) BitName(bit int) string {
	for _, f := range t.Fields {
		if f.Offset <= bit && bit < f.Offset+f.Type.Width {
			return "." + f.Name + f.Type.BitName(bit-f.Offset)
		}
	}
	if t.Element == nil || t.Width == 1 {
		return ""
	}
	position := bit / t.Element.Width
	if t.Left < t.Right {
		position = -position
	}
	return "[" + strconv.Itoa(t.Right+position) + "]" + t.Element.BitName(bit%t.Element.Width)
}
