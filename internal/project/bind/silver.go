package bind

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"masklint/internal/source"
)

// silverBits holds the one-bit selections of SILVER's attributes, by variable and share.
type silverBits map[int]map[int]Selection

var silverItem = regexp.MustCompile(`^(?:(\d{1,6})|\[(\d{1,6}):(\d{1,6})\])_(?:(\d{1,2})|\[(\d{1,2}):(\d{1,2})\])$`)

// countThrough lists a single number, or a range in its own direction.
func countThrough(single, first, last string) (numbers []int) {
	from, _ := strconv.Atoi(single + first)
	to, _ := strconv.Atoi(single + last)
	for numbers = []int{from}; from != to; numbers = append(numbers, from) {
		from += min(max(to-from, -1), 1)
	}
	return numbers
}

// read takes a list such as [3:2]_1,1_1,0_1, which names a port's bits from the left.
func (bits silverBits) read(port Selection, list string, width int) error {
	left := width
	for item := range strings.SplitSeq(list, ",") {
		match := silverItem.FindStringSubmatch(item)
		if match == nil {
			return source.Errorf(port.at, "cannot read %q in the SILVER attribute of %s", item, port.Text)
		}
		for _, variable := range countThrough(match[1], match[2], match[3]) {
			if bits[variable] == nil {
				bits[variable] = map[int]Selection{}
			}
			for _, share := range countThrough(match[4], match[5], match[6]) {
				if _, twice := bits[variable][share]; twice {
					return source.Errorf(port.at, "share %d of variable %d is labelled twice", share, variable)
				}
				if left--; left < 0 {
					return source.Errorf(port.at, "the SILVER attribute of %s names more than its %d bits", port.Text, width)
				}
				bits[variable][share] = Selection{Port: port.Text, positions: []int{left}, at: port.at}
			}
		}
	}
	if left > 0 {
		return source.Errorf(port.at, "the SILVER attribute of %s names only %d of its %d bits", port.Text, width-left, width)
	}
	return nil
}

// groups joins variables whose shares stand side by side on the same ports, so that a word is one secret.
func (bits silverBits) groups() (groups [][]int) {
	for _, variable := range slices.Sorted(maps.Keys(bits)) {
		if maps.EqualFunc(bits[variable-1], bits[variable], func(a, b Selection) bool { return a.Port == b.Port && a.positions[0]+1 == b.positions[0] }) {
			groups[len(groups)-1] = append(groups[len(groups)-1], variable)
		} else {
			groups = append(groups, []int{variable})
		}
	}
	return groups
}

func (b *Binding) silverShare(bits silverBits, variables []int, index int) Selection {
	s := bits[variables[0]][index]
	net, low, high := b.ports[s.Port], s.positions[0], s.positions[0]+len(variables)-1
	layout, _ := b.design.Type(b.design.Top.Template, net)
	if s.Text, s.positions = s.Port, countThrough("", fmt.Sprint(low), fmt.Sprint(high)); low == high {
		s.Text += layout.BitName(low)
	} else if len(variables) < len(net.Bits) {
		s.Text += strings.TrimSuffix(layout.BitName(high), "]") + ":" + strings.TrimPrefix(layout.BitName(low), "[")
	}
	return s
}
