package rtlmap

import (
	"cmp"
	"slices"

	"masklint/engine/lower"
	"masklint/engine/netlist"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Call is where a module calls the function that made a gate, directly or through other functions.
type Call struct {
	Span source.Span
	// Statement runs from the signal that is assigned, if any, to the end of the call.
	Statement source.Span
	// Function is the one that holds the gate's expression.
	Function string
}

// Call returns nil for a gate that no function made, and where it cannot be told which call did.
//
// Elaboration inlines functions, and a cell keeps only its place in the function's body. So the call is known by the
// wiring: its statement assigns the signal that the cell feeds, and its arguments name the signals that it reads.
func (m *Map) Call(id netlist.ID) *Call {
	instance, cell := m.flat.Origin(id)
	key := cellKey{template: m.template(instance), cell: cell}
	if known, ok := m.calls.Load(key); ok {
		return known.(*Call)
	}
	found := m.findCall(key, m.Span(id))
	m.calls.Store(key, found)
	return found
}

// unitAt returns the module whose text holds a span, or nil.
func (m *Map) unitAt(at source.Span) *svscan.Unit {
	outline := m.design.Outlines[at.File.Path]
	if outline == nil {
		return nil
	}
	return outline.UnitAt(outline.TokenAt(at.Start))
}

func (m *Map) findCall(key cellKey, expression source.Span) *Call {
	name, unit := m.functions().around(expression), m.unitAt(m.design.Modules[key.template].At)
	if name == "" || unit == nil || key.cell < 0 {
		return nil
	}
	best := m.wiringOf(key).bestOf(m.functions().callsIn(unit, name))
	if len(best) == 0 {
		return nil
	}
	// Of nested calls that fit alike, the inner one has all that the cell reads.
	best = slices.DeleteFunc(slices.Clone(best), func(outer call) bool {
		return slices.ContainsFunc(best, func(c call) bool { return outer.first < c.first && c.last < outer.last })
	})
	first, last := best[0], best[len(best)-1]
	if first.statementStart() != last.statementStart() {
		return nil
	}
	return &Call{
		Span:      first.outline.Span(first.first, last.last),
		Statement: first.outline.Span(first.assignmentStart(), last.last),
		Function:  name,
	}
}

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
