package respell

import (
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
)

// attribute is a name with its value, if any, from first to last.
type attribute struct{ first, last int }

// attributeList is what stands between "(*" and "*)". open and end are the two brackets.
type attributeList struct {
	open, end  int
	attributes []attribute
}

func (t *Text) attributeLists() (lists []attributeList) {
	for i := t.First; i <= t.Last; i++ {
		if t.Text(i) != "(" || t.Text(i+1) != "*" || !t.Is(i+2, svscan.Word) {
			continue
		}
		list := attributeList{open: i, end: min(t.Closing(i), t.Last)}
		star := list.end - 1
		for first := i + 2; first < star; {
			end := min(t.itemEnd(first), star)
			list.attributes = append(list.attributes, attribute{first: first, last: end - 1})
			first = end + 1
		}
		if t.Text(star) == "*" {
			lists = append(lists, list)
		}
		i = list.end
	}
	return lists
}

// isForeign reports whether an attribute is meant for another tool. Labels must never be lost.
func (t *Text) isForeign(a attribute) bool { return !strings.HasPrefix(t.Name(a.first), "masklint") }

// AttributesAt names the attributes of other tools that an error at a token may be about.
func (t *Text) AttributesAt(token int) (names []string) {
	for _, list := range t.attributeLists() {
		onBracket := token == list.open || token == list.open+1
		for _, a := range list.attributes {
			if t.isForeign(a) && (onBracket || a.first <= token && token <= a.last+1) {
				names = append(names, t.Name(a.first))
			}
		}
	}
	return names
}

// DropAttributes leaves out other tools' attributes of the given names. It also leaves out those before
// a module that name something, since the module's own parameters cannot be seen from there.
func (t *Text) DropAttributes(names svscan.WordSet, moduleName int) {
	for _, list := range t.attributeLists() {
		isDropped := func(a attribute) bool {
			return t.isForeign(a) && (names[t.Name(a.first)] || list.end < moduleName && t.valueHasName(a))
		}
		kept := slices.DeleteFunc(slices.Clone(list.attributes), isDropped)
		if len(kept) == 0 {
			t.drop(list.open, list.end)
			continue
		}
		for _, a := range list.attributes {
			switch {
			case !isDropped(a):
			case a.first < kept[0].first:
				t.drop(a.first, a.last+1)
			default:
				t.drop(a.first-1, a.last)
			}
		}
	}
}

func (t *Text) valueHasName(a attribute) bool {
	for i := a.first + 1; i <= a.last; i++ {
		if t.Is(i, svscan.Word) {
			return true
		}
	}
	return false
}
