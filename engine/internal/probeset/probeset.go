// Package probeset holds the wires of each cycle of a run. Cycles with equal wires share one list, so
// a long run of equal rounds takes no more memory than a short one.
package probeset

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"masklint/engine/netlist"
)

// Set gives each cycle from 0 some wires. Its zero value is empty.
type Set struct {
	// byCycle holds the gaps between a cycle's wires, as varints.
	byCycle [][]byte
	byHash  map[xxh3.Uint128][]byte
}

// Put replaces the wires of a cycle, which must be in ascending order.
func (s *Set) Put(cycle int, wires []netlist.ID) {
	var gaps []byte
	last := netlist.Zero
	for _, id := range wires {
		gaps = binary.AppendUvarint(gaps, uint64(id-last))
		last = id
	}
	if s.byHash == nil {
		s.byHash = map[xxh3.Uint128][]byte{}
	}
	hash := xxh3.Hash128(gaps)
	if _, known := s.byHash[hash]; !known {
		s.byHash[hash] = gaps
	}
	for len(s.byCycle) <= cycle {
		s.byCycle = append(s.byCycle, nil)
	}
	s.byCycle[cycle] = s.byHash[hash]
}

// Cycles is a number of cycles after which there are no wires.
func (s *Set) Cycles() int { return len(s.byCycle) }

// In returns the wires of a cycle in ascending order, in a new list.
func (s *Set) In(cycle int) []netlist.ID {
	if cycle < 0 || cycle >= len(s.byCycle) {
		return nil
	}
	var wires []netlist.ID
	last := netlist.Zero
	for gaps := s.byCycle[cycle]; len(gaps) > 0; {
		gap, size := binary.Uvarint(gaps)
		gaps = gaps[size:]
		last += netlist.ID(gap)
		wires = append(wires, last)
	}
	return wires
}
