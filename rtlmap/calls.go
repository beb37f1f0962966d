package rtlmap

import (
	"slices"
	"strings"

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
	// Certain is set if no other line of the module can have made the gate. Otherwise the call is a guess,
	// which may choose where a finding is shown, but must accept none.
	Certain bool
}

// Call returns nil for a gate that no function made, and where it cannot be told which call did.
//
// Elaboration inlines functions, and a cell keeps only its place in the function's body. So the call is known by the
// wiring: its statement assigns the signal that the cell feeds, and its arguments name the signals that it reads.
func (m *Map) Call(id netlist.ID) *Call { return m.useOf(id).call }

// CallKey tells the calls of a function in one instance apart, and has no position. It is "" for a gate that
// no function made. It names the signals that the gate feeds, so it needs no call to be found, nor the right one.
func (m *Map) CallKey(id netlist.ID) string { return m.useOf(id).key }

// use is what is known of the call that made a cell.
type use struct {
	call *Call
	key  string
}

func (m *Map) useOf(id netlist.ID) use {
	instance, cell := m.flat.Origin(id)
	key := cellKey{template: m.template(instance), cell: cell}
	if known, ok := m.calls.Load(key); ok {
		return known.(use)
	}
	found := m.findUse(key, m.Span(id))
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

func (m *Map) findUse(key cellKey, expression source.Span) use {
	name, unit := m.functions().around(expression), m.unitAt(m.design.Modules[key.template].At)
	if name == "" || unit == nil || key.cell < 0 {
		return use{}
	}
	w := m.wiringOf(key)
	found := use{call: w.findCall(m.callersOf(unit, name), name), key: w.fedNames() + ":"}
	if found.call != nil {
		found.key += strings.Join(strings.Fields(found.call.Statement.Text()), "")
	}
	return found
}

func (w wiring) findCall(candidates *callers, name string) *Call {
	best := w.bestOf(candidates.calls)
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
	certain := candidates.allOnLineOf(first)
	if !certain && !w.singlesOut(first, candidates) {
		return nil
	}
	return &Call{
		Span:      first.outline.Span(first.first, last.last),
		Statement: first.outline.Span(first.assignmentStart(), last.last),
		Function:  name,
		Certain:   certain,
	}
}

// singlesOut reports whether the evidence is good enough for a guess. The call must assign what the cell feeds,
// and no macro may. Nor may a call in another process: a bit has one driver, so one of the two is not elaborated,
// or has an index that is not known.
func (w wiring) singlesOut(best call, candidates *callers) bool {
	feeds := func(c call) bool { return w.fitOf(c).fed > 0 }
	isRival := func(c call) bool { return c.process() != best.process() && feeds(c) }
	return feeds(best) && !candidates.includesCall &&
		!slices.ContainsFunc(candidates.macros, feeds) && !slices.ContainsFunc(candidates.calls, isRival)
}
