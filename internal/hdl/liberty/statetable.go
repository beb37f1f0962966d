package liberty

import (
	"slices"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/source"
)

// maxColumns bounds the inputs and states of a table, all of whose values are tried.
const maxColumns = 12

// stateTable is a statetable group without edges, which makes each of its states a latch.
type stateTable struct {
	group
	inputs, states []string
	rows           []row
}

// row has a condition for each input and then each state, and the next value of each state.
type row struct{ conditions, next []string }

// The symbols of a table.
const (
	low      = "L"
	high     = "H"
	either   = "-"
	noChange = "N"
)

func (b *builder) declareTable(g group) stateTable {
	t := stateTable{group: g}
	const lists = 2
	if len(g.values) != lists || !g.attribute("table").Known() {
		b.refuse(g.name, "a statetable needs its inputs, its states and a table")
		return t
	}
	t.inputs = namesIn(g.values[:1])
	t.states = namesIn(g.values[1:])
	if len(t.inputs)+len(t.states) > maxColumns {
		b.refuse(g.name, "a state table of more than %d inputs and states is not supported", maxColumns)
	}
	for _, name := range t.states {
		b.declareState(name, 0, 0)
	}
	table := g.attribute("table")
	start := table.Start
	for text := range strings.SplitSeq(table.Text(), ",") {
		end := start + len(text)
		if written := strings.TrimLeft(text, spacing); written != "" {
			t.rows = append(t.rows, b.readRow(t, table.File.Span(end-len(written), end))...)
		}
		start = end + len(",")
	}
	return t
}

// readRow returns two rows, since symbols such as L/H stand for one value in each.
func (b *builder) readRow(t stateTable, at source.Span) (rows []row) {
	var symbols []string
	var counts []int
	for part := range strings.SplitSeq(at.Text(), ":") {
		fields := strings.FieldsFunc(part, func(c rune) bool { return strings.ContainsRune(spacing, c) })
		symbols = append(symbols, fields...)
		counts = append(counts, len(fields))
	}
	if !slices.Equal(counts, []int{len(t.inputs), len(t.states), len(t.states)}) {
		b.refuse(at, "this row does not have one value for each input, each state and each next state")
		return nil
	}
	var firsts, seconds []string
	conditions := len(t.inputs) + len(t.states)
	for i, symbol := range symbols {
		if i < conditions && !slices.Contains([]string{low, high, either, "L/H", "H/L"}, symbol) {
			b.refuse(at, "a state table may test only levels, not %.20s; describe a flip-flop with an ff group", symbol)
		}
		first, second, differs := strings.Cut(symbol, "/")
		if !differs {
			second = first
		}
		firsts = append(firsts, first)
		seconds = append(seconds, second)
	}
	return []row{
		{conditions: firsts[:conditions], next: firsts[conditions:]},
		{conditions: seconds[:conditions], next: seconds[conditions:]},
	}
}

// levelOf gives a column's level in a case, which has one bit for each column.
func levelOf(values, column int) string {
	if values>>column&1 == 1 {
		return high
	}
	return low
}

func (r row) matches(values int) bool {
	for column, condition := range r.conditions {
		if condition != either && condition != levelOf(values, column) {
			return false
		}
	}
	return true
}

// next returns a state's level after a case, by the first row that says anything of it.
func (t stateTable) next(state, values int) string {
	for _, r := range t.rows {
		switch {
		case !r.matches(values), r.next[state] == either:
		case r.next[state] == noChange:
			return levelOf(values, len(t.inputs)+state)
		default:
			return r.next[state]
		}
	}
	return ""
}

// action returns what some inputs do to a state whatever the states are: low, high, noChange, or else "".
func (t stateTable) action(state, inputs int) string {
	possible := []string{low, high, noChange}
	for states := range 1 << len(t.states) {
		next := t.next(state, inputs|states<<len(t.inputs))
		kept := next == levelOf(states, state)
		possible = slices.DeleteFunc(possible, func(action string) bool {
			return action != next && (action != noChange || !kept)
		})
	}
	return strings.Join(possible, "")
}

func (b *builder) addTable(t stateTable) {
	var inputs []rtlil.Bit
	for _, name := range t.inputs {
		inputs = append(inputs, b.read(name, t.values[0], onlyLane))
	}
	for state, name := range t.states {
		var open, data truthTable
		for values := range 1 << len(inputs) {
			action := t.action(state, values)
			if action == "" {
				b.refuse(t.name, "the state table does not set or keep %s for all inputs, as a latch would", name)
				return
			}
			open = append(open, constant(action != noChange))
			data = append(data, constant(action == high))
			if action == noChange {
				data[values] = rtlil.Undefined
			}
		}
		b.latch(b.synthesise(open, inputs), b.synthesise(data, inputs), b.states[name].pins[0].wire)
	}
}
