package sequences

import (
	"slices"

	"masklint/engine/logic"
	"masklint/engine/netlist"
)

// Banks and groups each get half of a set.
const (
	maxBanks  = setSize / 2
	maxGroups = setSize / 2
)

// findBanks first parts the registers by when they hold their values. That would be sound, but a pipeline under
// one enable would then load from itself, and its history never end. So it parts them further, by the banks
// that they read, for as long as that tells some apart.
func (m *model) findBanks() bool {
	numbers, count := make([]int, len(m.registers)), 0
	for _, b := range m.behaviours {
		count = refine(numbers, func(register int) bool { return m.holds(b, register) })
	}
	for count <= maxBanks {
		m.setBanks(numbers, max(count, 1))
		supports, former := m.supports(), count
		for _, b := range m.behaviours {
			count = refine(numbers, func(register int) bitSet { return supports[b.next[register].Node()] })
		}
		m.work += len(m.behaviours) * len(m.registers)
		if count == former || m.work > maxValues {
			break
		}
	}
	return m.banks != nil
}

// refine splits the parts of a partition whose members differ in some respect, and returns how many there are.
func refine[Respect comparable](numbers []int, respect func(member int) Respect) int {
	type part struct {
		number  int
		respect Respect
	}
	parts := map[part]int{}
	for member, number := range numbers {
		own := part{number: number, respect: respect(member)}
		if _, known := parts[own]; !known {
			parts[own] = len(parts)
		}
		numbers[member] = parts[own]
	}
	return len(parts)
}

func (m *model) setBanks(numbers []int, count int) {
	m.banks = make([][]netlist.ID, count)
	for i, id := range m.registers {
		m.banks[numbers[i]] = append(m.banks[numbers[i]], id)
		m.sourceOf[m.places[id]] = numbers[i]
	}
}

// group is some inputs that are independent of all others, and drawn anew together.
type group struct {
	wires []netlist.ID
	// when is the place among the watched wires of the one that they wait for, or none.
	when int
}

// findGroups puts together the inputs that the same banks read. Otherwise two loads would be related
// merely by happening in one cycle.
func (m *model) findGroups() bool {
	readers := m.readers()
	return m.groupBy(func(word []netlist.ID) (set bitSet) {
		for _, id := range word {
			set = set.union(readers[m.graph.Var(int(m.places[id])).Node()])
		}
		return set
	}) || m.groupBy(func([]netlist.ID) bitSet { return bitSet{} })
}

// readers gives each node of the graph the banks that load a function of it.
func (m *model) readers() map[int]bitSet {
	sets := make([]bitSet, len(m.graph.Nodes))
	for _, b := range m.behaviours {
		for i, id := range m.registers {
			sets[b.next[i].Node()].add(m.sourceOf[m.places[id]])
		}
	}
	leaves := map[int]bitSet{}
	for node := len(sets) - 1; node > 0; node-- {
		n := m.graph.Nodes[node]
		if n.Kind == logic.Var {
			leaves[node] = sets[node]
			continue
		}
		sets[n.A.Node()] = sets[n.A.Node()].union(sets[node])
		sets[n.B.Node()] = sets[n.B.Node()].union(sets[node])
	}
	return leaves
}

func (m *model) groupBy(readers func(word []netlist.ID) bitSet) bool {
	type kind struct {
		readers bitSet
		when    int
	}
	watching := map[netlist.ID]int{}
	for i, id := range m.watched {
		watching[id] = i
	}
	m.groups = nil
	numbers := map[kind]int{}
	for _, word := range m.freshWords() {
		own := kind{readers: readers(word), when: none}
		if place, waits := watching[m.waitsFor[word[0]]]; waits {
			own.when = place
		}
		if _, known := numbers[own]; !known {
			numbers[own] = len(m.groups)
			m.groups = append(m.groups, group{when: own.when})
		}
		for _, id := range word {
			m.groups[numbers[own]].wires = append(m.groups[numbers[own]].wires, id)
			m.sourceOf[m.places[id]] = len(m.banks) + numbers[own]
		}
	}
	return len(m.groups) <= maxGroups
}

// freshWords returns the leaves that may be new in any cycle. Those that depend on each other make one word.
func (m *model) freshWords() (words [][]netlist.ID) {
	taken := make([]bool, len(m.wires))
	take := func(wires ...netlist.ID) (word []netlist.ID) {
		for _, id := range wires {
			if place := m.places[id]; place != 0 && !taken[place] && m.isLeaf(id) {
				taken[place] = true
				word = append(word, id)
			}
		}
		return word
	}
	take(slices.Concat(m.registers, m.watched, m.heldInputs())...)
	for _, secret := range m.Spec.Secrets {
		words = append(words, take(slices.Concat(secret.Shares...)...))
	}
	for _, bounded := range m.Spec.Bounded {
		words = append(words, take(bounded.Bits...))
	}
	for _, id := range m.wires[netlist.One+1:] {
		words = append(words, take(id))
	}
	return slices.DeleteFunc(words, func(word []netlist.ID) bool { return word == nil })
}

// heldInputs are those that change only from one stretch to the next. A secret's ports are public
// outside its valid cycles, and so may change in each.
func (m *model) heldInputs() (held []netlist.ID) {
	for _, random := range m.Spec.Randoms {
		if random.Held {
			held = append(held, random.Input)
		}
	}
	for _, secret := range m.Spec.Secrets {
		if !secret.Streaming && secret.Valid == nil {
			held = append(held, slices.Concat(secret.Shares...)...)
		}
	}
	return held
}
