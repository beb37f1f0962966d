package bind

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"masklint/internal/source"
)

// silverBits holds the one-bit selections of SILVER's attributes, by variable and share.
type silverBits map[int]map[int]Selection

// silverItem is variables and shares. Each is a number, or the two ends of a range.
var silverItem = regexp.MustCompile(`^(?:(\d{1,6})|\[(\d{1,6}):(\d{1,6})\])_(?:(\d{1,2})|\[(\d{1,2}):(\d{1,2})\])$`)

// countThrough lists the numbers from one to another, upward or downward.
func countThrough(from, to int) []int {
	numbers := []int{from}
	for from != to {
		from += cmp.Compare(to, from)
		numbers = append(numbers, from)
	}
	return numbers
}

// numbersOf takes three groups of silverItem: a number, or else two ends.
func numbersOf(groups []string) []int {
	from, _ := strconv.Atoi(cmp.Or(groups[0], groups[1])) // the pattern has only short numbers
	to, _ := strconv.Atoi(cmp.Or(groups[0], groups[2]))
	return countThrough(from, to)
}

func (r *attributeReader) readSilver(port Selection, attribute string, width int) error {
	switch attribute {
	case "clock", "control":
		return nil
	case "refresh":
		port.Role = Random
		port.Held = true // SILVER models no clock
		_, err := r.label(port)
		return err
	}
	return r.silver.read(port, attribute, width)
}

// read takes a list such as [3:2]_1,1_1,0_1, which names a port's bits from the left.
func (bits silverBits) read(port Selection, list string, width int) error {
	unnamed := width
	for item := range strings.SplitSeq(list, ",") {
		match := silverItem.FindStringSubmatch(item)
		if match == nil {
			return source.Errorf(port.at, "cannot read %q in the SILVER attribute of %s", item, port.Text)
		}
		for _, variable := range numbersOf(match[1:4]) {
			for _, share := range numbersOf(match[4:]) {
				unnamed--
				if err := bits.put(variable, share, port, unnamed, width); err != nil {
					return err
				}
			}
		}
	}
	if unnamed > 0 {
		return source.Errorf(port.at, "the SILVER attribute of %s names only %d of its %d bits",
			port.Text, width-unnamed, width)
	}
	return nil
}

func (bits silverBits) put(variable, share int, port Selection, position, width int) error {
	if _, twice := bits[variable][share]; twice {
		return source.Errorf(port.at, "share %d of variable %d is labelled twice", share, variable)
	}
	if position < 0 {
		return source.Errorf(port.at, "the SILVER attribute of %s names more than its %d bits", port.Text, width)
	}
	if bits[variable] == nil {
		bits[variable] = map[int]Selection{}
	}
	bits[variable][share] = Selection{Port: port.Text, positions: []int{position}, at: port.at}
	return nil
}

// groups joins variables whose shares stand side by side on the same ports, so that a word is one secret.
func (bits silverBits) groups() (groups [][]int) {
	adjacent := func(a, b Selection) bool { return a.Port == b.Port && a.positions[0]+1 == b.positions[0] }
	for _, variable := range slices.Sorted(maps.Keys(bits)) {
		if maps.EqualFunc(bits[variable-1], bits[variable], adjacent) {
			groups[len(groups)-1] = append(groups[len(groups)-1], variable)
		} else {
			groups = append(groups, []int{variable})
		}
	}
	return groups
}

func (r *attributeReader) addSilverSharings() error {
	for _, variables := range r.silver.groups() {
		name := "var" + strconv.Itoa(variables[0])
		if len(variables) > 1 {
			name += "_" + strconv.Itoa(variables[len(variables)-1])
		}
		for _, index := range slices.Sorted(maps.Keys(r.silver[variables[0]])) {
			if _, err := r.sharings.add(name, index, r.widen(r.silver[variables[0]][index], len(variables))); err != nil {
				return err
			}
		}
	}
	return nil
}

// widen extends a selection of one bit upward, and gives it its selector.
func (r *attributeReader) widen(s Selection, width int) Selection {
	net, low := r.ports[s.Port], s.positions[0]
	high := low + width - 1
	layout, _ := r.design.Type(r.design.Top.Template, net)
	s.Text = s.Port
	s.positions = countThrough(low, high)
	if width == 1 {
		s.Text += layout.BitName(low)
	} else if width < len(net.Bits) {
		s.Text += strings.TrimSuffix(layout.BitName(high), "]") + ":" + strings.TrimPrefix(layout.BitName(low), "[")
	}
	return s
}
