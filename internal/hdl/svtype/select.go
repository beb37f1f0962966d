package svtype

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// stepPattern matches the first step of a selector: .member, [*], [index] or [from:to].
var stepPattern = regexp.MustCompile(`^\s*(?:\.\s*([\w$]+)|\[\s*(?:(\*)|(-?\d{1,9})\s*(?::\s*(-?\d{1,9}))?)\s*\])`)

// The groups of stepPattern.
const (
	stepText = iota
	stepMember
	stepStar
	stepFrom
	stepTo
)

// Select returns the flat bits that a selector such as `.a[*][3:0]` names, least significant first.
func (t *Type) Select(selector string) ([]int, error) { return t.selectAt(selector, 0) }

// stridePattern matches a whole selector [first::stride].
var stridePattern = regexp.MustCompile(`^\s*\[\s*(-?\d{1,9})\s*::\s*([1-9]\d{0,8})\s*\]\s*$`)

// selectStride selects an array's element first, and every stride-th above it.
func (t *Type) selectStride(first, stride, offset int) ([]int, error) {
	highest := max(t.Left, t.Right)
	if first < min(t.Left, t.Right) || first > highest {
		return nil, fmt.Errorf("[%d::%d] starts outside [%d:%d]", first, stride, t.Left, t.Right)
	}
	var indices []int
	for index := first; index <= highest; index += stride {
		indices = append(indices, index)
	}
	if t.Left < t.Right && !t.Unpacked {
		slices.Reverse(indices)
	}
	return t.selectElements(indices, "", offset)
}

// selectAt selects from a value of the type whose lowest bit lies at offset.
func (t *Type) selectAt(selector string, offset int) ([]int, error) {
	if strings.TrimSpace(selector) == "" {
		return sequence(offset, offset+t.Width-1), nil
	}
	if stride := stridePattern.FindStringSubmatch(selector); stride != nil && t.Element != nil {
		return t.selectStride(integer(stride[1]), integer(stride[2]), offset)
	}
	step := stepPattern.FindStringSubmatch(selector)
	if step == nil {
		return nil, fmt.Errorf("cannot read %q", selector)
	}
	rest := selector[len(step[stepText]):]
	switch {
	case step[stepMember] != "":
		return t.selectMember(step[stepMember], rest, offset)
	case t.Element == nil:
		return Vector(t.Width, 0, false).selectAt(selector, offset)
	}
	indices, err := t.indices(step)
	if err != nil {
		return nil, err
	}
	return t.selectElements(indices, rest, offset)
}

func (t *Type) selectMember(name, rest string, offset int) ([]int, error) {
	for _, field := range t.Fields {
		if field.Name == name {
			return field.Type.selectAt(rest, offset+field.Offset)
		}
	}
	return nil, fmt.Errorf("there is no member %s", name)
}

// indices returns those of an array that a step names, least significant first. A packed range keeps
// its significance; otherwise the lowest index is least significant.
func (t *Type) indices(step []string) ([]int, error) {
	lowest, highest := min(t.Left, t.Right), max(t.Left, t.Right)
	if step[stepStar] != "" {
		return sequence(lowest, highest), nil
	}
	from := integer(step[stepFrom])
	to := integer(cmp.Or(step[stepTo], step[stepFrom]))
	low, high := min(from, to), max(from, to)
	if low < lowest || high > highest {
		return nil, fmt.Errorf("%s is outside [%d:%d]", step[stepText], t.Left, t.Right)
	}
	indices := sequence(low, high)
	if t.Left < t.Right && !t.Unpacked {
		slices.Reverse(indices)
	}
	return indices, nil
}

func (t *Type) selectElements(indices []int, rest string, offset int) (bits []int, err error) {
	for _, index := range indices {
		fromRight := max(index-t.Right, t.Right-index)
		selected, err := t.Element.selectAt(rest, offset+fromRight*t.Element.Width)
		if err != nil {
			return nil, err
		}
		bits = append(bits, selected...)
	}
	return bits, nil
}

// sequence returns the numbers from first to last.
func sequence(first, last int) (numbers []int) {
	for n := first; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}
