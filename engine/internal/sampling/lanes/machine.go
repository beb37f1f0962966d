package lanes

import "slices"

// Program is the part of a graph that some families and outputs need, as code for a Machine.
type Program struct {
	// Counters is the number of parities. They stand family by family, in the order that Compile was given.
	Counters int

	segments []segment
	// blocks is the size of its memory.
	blocks int
}

// Gates is the number of gates that a run evaluates.
func (p *Program) Gates() (gates int) {
	for i := range p.segments {
		gates += len(p.segments[i].gates)
	}
	return gates
}

// The constants have the first slots.
const (
	zeros slot = iota
	ones
	firstFree
)

// segment is a short piece of a program. Its four lists are done in turn.
type segment struct {
	loads   []transfer
	gates   []gate
	tallies []tally
	stores  []transfer
}

// transfer joins a slot and the number of a variable, or of an output.
type transfer struct {
	slot   slot
	number int32
}

// tally is a family in terms of slots.
type tally struct {
	base, members []slot
	shape         Shape
	// Its counters go from first to before end.
	first, end int32
}

// Ports connects a run to its surroundings.
type Ports struct {
	// Load gives a variable its values.
	Load func(variable int, into *Block)
	// Store is shown each output. It must not keep or change the block.
	Store func(output int, value *Block)
	// Counts gains the number of runs in which each parity is 1.
	Counts []uint32
	// Unlike, if not nil, gains the number of twins in which each parity differs.
	Unlike []uint32
}

// Machine runs programs, one at a time. Its zero value is ready.
type Machine struct{ memory, differences []Block }

// Run evaluates a program on one block of runs.
func (m *Machine) Run(p *Program, ports Ports) { m.run(&best, p, ports) }

func (m *Machine) run(k *kernels, p *Program, ports Ports) {
	m.memory = slices.Grow(m.memory[:0], p.blocks)[:p.blocks]
	memory := m.memory
	memory[zeros].Fill(false)
	memory[ones].Fill(true)
	for i := range p.segments {
		s := &p.segments[i]
		for _, load := range s.loads {
			ports.Load(int(load.number), &memory[load.slot])
		}
		if len(s.gates) > 0 {
			k.evaluate(s.gates, memory)
		}
		for j := range s.tallies {
			t := &s.tallies[j]
			k.count(t, memory, ports.Counts[t.first:t.end])
		}
		if ports.Unlike != nil {
			m.countTwins(k, s, ports.Unlike)
		}
		for _, store := range s.stores {
			ports.Store(int(store.number), &memory[store.slot])
		}
	}
}

func (k *kernels) count(t *tally, memory []Block, counts []uint32) {
	switch t.shape {
	case Sums:
		k.countSums(t.base, t.members, memory, counts)
	case Table:
		k.countTable(t.members, memory, counts)
	case Triples:
		k.countSwaps(t.members, tripleOrder().swaps, memory, counts)
	}
}
