package rtlmap

import (
	"cmp"
	"slices"
	"strings"

	"masklint/engine/lower"
	"masklint/internal/hdl/svscan"
)

// wiring is the nearest signals that a cell reads and feeds.
type wiring struct {
	m *Map
	*flow
	read, fed []lower.Bit
}

func (m *Map) wiringOf(key cellKey) wiring {
	f := m.flowOf(key.template)
	var inputs []lower.Bit
	for _, bit := range f.gates[key.cell] {
		inputs = append(inputs, f.inputsOf(bit)...)
	}
	return wiring{
		m:    m,
		flow: f,
		read: f.firstNamed(inputs, f.inputsOf),
		fed:  f.firstNamed(f.gates[key.cell], f.readersOf),
	}
}

func (w wiring) fedNames() string {
	var names []string
	for _, bit := range w.fed {
		for _, name := range w.names[bit] {
			names = append(names, lastWord(name.net.Name))
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ",")
}

// fit is how many bits of a wiring a call accounts for.
type fit struct{ read, fed int }

// bestOf returns the calls that fit best, in the order of the text. It has none if nothing fits at all.
func (w wiring) bestOf(calls []call) (best []call) {
	var most fit
	for _, c := range calls {
		found := w.fitOf(c)
		// A variable may have a later value than the one that was read, so being fed at all comes first.
		order := cmp.Or(min(found.fed, 1)-min(most.fed, 1), found.read-most.read, found.fed-most.fed)
		if order > 0 {
			best, most = nil, found
		}
		if order >= 0 && found != (fit{}) {
			best = append(best, c)
		}
	}
	return best
}

func (w wiring) fitOf(c call) fit {
	var arguments []int
	for token := c.first + 1; token < c.last; token++ {
		if c.outline.Is(token, svscan.Word) {
			arguments = append(arguments, token)
		}
	}
	return fit{read: w.mentioned(w.read, c.outline, arguments), fed: w.mentioned(w.fed, c.outline, c.assigned())}
}

// mentioned counts the bits that some words select.
func (w wiring) mentioned(bits []lower.Bit, outline *svscan.Outline, words []int) (count int) {
	isMentioned := func(name namedBit) bool {
		return slices.ContainsFunc(words, func(token int) bool { return w.selects(outline, token, name) })
	}
	for _, bit := range bits {
		if slices.ContainsFunc(w.names[bit], isMentioned) {
			count++
		}
	}
	return count
}

// selects takes an index that is no literal, such as a genvar, to select any bit.
func (w wiring) selects(outline *svscan.Outline, token int, name namedBit) bool {
	if outline.Name(token) != lastWord(name.net.Name) {
		return false
	}
	written := outline.Span(token, afterSelectors(outline, token)-1).Text()
	layout, _ := w.m.design.Type(w.template, name.net)
	bits, err := layout.Select(written[len(outline.Text(token)):])
	return err != nil || slices.Contains(bits, name.bit)
}

// afterSelectors returns the token after a word's indices and members.
func afterSelectors(outline *svscan.Outline, token int) int {
	for token++; ; token++ {
		switch {
		case outline.Text(token) == "[":
			token = outline.Closing(token)
		case outline.Text(token) == "." && outline.Is(token+1, svscan.Word):
			token++
		default:
			return token
		}
	}
}
