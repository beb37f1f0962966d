package propose

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// family is what the ports that hold one share each have in common.
type family struct {
	// pattern is their selector, with a blank where they differ, and fromEnd counts what follows the last blank.
	pattern string
	fromEnd int
	clue    clue
	width   int
	effect  uint64
}

const blank = "\x00"

// familiesOf blanks each letter and digit of a port's name in turn. A digit may also stand several times.
func familiesOf(p *port) (families []family) {
	for i := len(p.selector) - 1; i >= 0; i-- {
		letter := rune(p.selector[i])
		f := family{pattern: p.selector[:i] + blank + p.selector[i+1:], fromEnd: len(p.selector) - i, width: p.Width}
		switch {
		case unicode.IsDigit(letter):
			f.clue = numbers
			families = append(families, f)
			f.pattern = strings.ReplaceAll(p.selector, string(letter), blank)
		case endsInDomain.MatchString(p.selector[:i+1]):
			f.clue = numbers
		case unicode.IsLetter(letter) && p.isFlat():
			f.clue = letters
		default:
			continue
		}
		if !slices.ContainsFunc(families, func(other family) bool { return other.pattern == f.pattern }) {
			families = append(families, f)
		}
	}
	return families
}

// gather returns a reading for each family with several members. Those that differ nearest to the end come first.
func gather(ports []*port, families func(*port) []family) (readings []*reading) {
	var found []family
	members := map[family][]*port{}
	bySelector := func(a, b *port) int { return strings.Compare(a.selector, b.selector) }
	for _, p := range slices.SortedStableFunc(slices.Values(ports), bySelector) {
		for _, f := range families(p) {
			if members[f] == nil {
				found = append(found, f)
			}
			members[f] = append(members[f], p)
		}
	}
	slices.SortStableFunc(found, func(a, b family) int { return a.fromEnd - b.fromEnd })
	for _, f := range found {
		if len(members[f]) >= fewestShares {
			r := together(f.name(), members[f], f.clue)
			r.effect = f.effect
			readings = append(readings, r)
		}
	}
	return readings
}

func (f family) name() string {
	before, after, _ := strings.Cut(f.pattern, blank)
	name := bare(shareSuffix.ReplaceAllString(before, "") + strings.ReplaceAll(after, blank, ""))
	return strings.Trim(strings.TrimSuffix(name, "[]"), "_[")
}

// together takes each port as one share.
func together(name string, ports []*port, by clue) *reading {
	r := &reading{name: name, ports: ports, clue: by}
	for _, p := range ports {
		r.shares = append(r.shares, share{selector: p.selector, wires: p.wires})
	}
	return r
}

// groupsByNumber finds the ports of one width whose names differ in their last digit alone.
func groupsByNumber(ports []*port) []*reading {
	return gather(ports, func(p *port) []family {
		around := lastDigit.FindStringSubmatch(p.selector)
		if around == nil {
			return nil
		}
		return []family{{pattern: around[1] + blank + around[2], clue: numbers, width: p.Width}}
	})
}

// groupsByEffect finds the ports of one width that act alike: those with like names, and all of them.
func groupsByEffect(ports []*port, effects map[*port]effect) []*reading {
	return gather(ports, func(p *port) []family {
		if effects[p].parity == 0 {
			return nil
		}
		families := familiesOf(p)
		if p.isFlat() {
			families = append(families, family{clue: behaviour, width: p.Width})
		}
		for i := range families {
			families[i].effect = effects[p].parity
		}
		return families
	})
}

// groupsByMask pairs a value with the input that is named as its mask.
func groupsByMask(ports []*port, effects map[*port]effect) (readings []*reading) {
	for _, value := range ports {
		name := strings.TrimSuffix(strings.TrimPrefix(bare(value.name), "masked_"), "_masked")
		maskNames := []string{name + "_mask", "mask_" + name, strings.Replace(name, "data", "mask", 1)}
		isMask := func(p *port) bool {
			maskName := cmp.Or(strings.TrimSuffix(bare(p.name), "0"), p.name)
			return p != value && p.Width == value.Width && strings.Contains(maskName, "mask") &&
				slices.Contains(maskNames, maskName)
		}
		mask := slices.IndexFunc(ports, isMask)
		if mask < 0 {
			continue
		}
		r := together(name, []*port{value, ports[mask]}, numbers)
		if effects[value].parity == effects[ports[mask]].parity {
			r.effect = effects[value].parity
		}
		readings = append(readings, r)
	}
	return readings
}
