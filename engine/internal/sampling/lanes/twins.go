package lanes

import "slices"

// Twins is the number of pairs of runs in a block. Each run of the first half has its twin in the second.
const Twins = Size / 2

// Twin gives each run of the second half the value of its twin.
func (b *Block) Twin() { copy(b[Words/2:], b[:Words/2]) }

// countTwins counts the twins in which each parity of a segment differs. That difference is the same
// parity of the members' differences, which m.differences holds slot by slot. Their second halves stay 0.
func (m *Machine) countTwins(k *kernels, s *segment, counts []uint32) {
	m.differences = slices.Grow(m.differences[:0], len(m.memory))[:len(m.memory)]
	for _, load := range s.loads {
		m.compareTwins(load.slot)
	}
	for i := range s.gates {
		m.compareTwins(s.gates[i].result)
	}
	for i := range s.tallies {
		t := &s.tallies[i]
		k.count(t, m.differences, counts[t.first:t.end])
	}
}

func (m *Machine) compareTwins(s slot) {
	value, difference := &m.memory[s], &m.differences[s]
	for i := range Words / 2 {
		difference[i] = value[i] ^ value[i+Words/2]
	}
}
