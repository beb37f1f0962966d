package sequences

import (
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// class is some probed wires that are decided together, whenever one of them may see something new.
type class struct {
	wires []netlist.ID
	// shown is all that probes on them see.
	shown []netlist.ID
	// first is the first cycle that counts.
	first int
}

// findClasses parts the wires by the banks that they read. A stage of a pipeline is then not decided anew for
// each state of the others.
func (m *model) findClasses(q Question) {
	type kind struct {
		banks bitSet
		first int32
	}
	banks := m.banksInCycle()
	numbers := map[kind]int{}
	for _, id := range q.Wires {
		var own kind
		if !q.Together {
			own = kind{banks: banks[m.places[id]], first: m.firsts[id]}
		}
		if _, known := numbers[own]; !known && len(numbers) >= maxClasses {
			own.banks = bitSet{}
		}
		if _, known := numbers[own]; !known {
			numbers[own] = len(m.classes)
			m.classes = append(m.classes, class{})
		}
		c := &m.classes[numbers[own]]
		c.wires = append(c.wires, id)
		c.first = max(c.first, int(m.firsts[id]))
	}
	seen := make([]int, len(m.wires))
	for i := range m.classes {
		m.classes[i].shown = m.shownBy(m.classes[i].wires, seen, i+1)
	}
}

// maxClasses is where the search for new sights would cost more than it saves.
const maxClasses = 64

// banksInCycle gives each place the banks in its combinational fan-in.
func (m *model) banksInCycle() []bitSet {
	sets := make([]bitSet, len(m.wires))
	for place, id := range m.wires {
		if bank := m.sourceOf[place]; bank != none {
			sets[place].add(bank)
		}
		if m.isLeaf(id) {
			continue
		}
		for _, in := range m.Netlist.Gates[id].Inputs() {
			sets[place] = sets[place].union(sets[m.places[in]])
		}
	}
	return sets
}

// shownBy returns wires whose values decide all that probes on some others see. Where leaks are sought, it has
// their settled values too, as a finding names the weakest model. It puts a mark on each place that it passes.
func (m *model) shownBy(wires []netlist.ID, seen []int, mark int) (shown []netlist.ID) {
	wires = m.withOtherHalves(wires)
	if m.model&masking.Glitch == 0 {
		return wires
	}
	if m.real {
		shown = slices.Clone(wires)
	}
	for todo := slices.Clone(wires); len(todo) > 0; todo = todo[1:] {
		id := todo[0]
		if seen[m.places[id]] == mark || m.isPublic(id) {
			continue
		}
		seen[m.places[id]] = mark
		m.work++
		if m.IsSource(id) {
			shown = append(shown, id)
		} else {
			todo = append(todo, m.Netlist.Gates[id].Inputs()...)
		}
	}
	return shown
}
