package lanes

import (
	"math/bits"
	"slices"
	"sync"
)

// Node is the index of a node in a graph.
type Node = int32

// Family is some parities that are counted together. It has at least one.
type Family struct {
	Shape Shape
	// Only Sums have a Base.
	Base, Members []Node
}

// Shape says which parities of its members a family has.
type Shape uint8

// The shapes.
const (
	// Sums has each member with all of the base.
	Sums Shape = iota
	// Table has every subset that is not empty.
	Table
	// Triples has every subset of three.
	Triples
)

// WidestTriples is the most members of a family of Triples.
const WidestTriples = 64

// Size is the number of parities.
func (f *Family) Size() int {
	switch f.Shape {
	case Table:
		return 1<<len(f.Members) - 1
	case Triples:
		n := len(f.Members)
		return n * (n - 1) * (n - 2) / 6
	}
	return len(f.Members)
}

// Subset has a bit for each member in a table's parity. It is a Gray code, so each parity takes one XOR.
func Subset(i int) int { return (i + 1) ^ (i+1)>>1 }

// Parity lists the nodes of one parity.
func (f *Family) Parity(i int) (parity []Node) {
	subset := uint64(Subset(i))
	switch f.Shape {
	case Sums:
		return append(append(parity, f.Base...), f.Members[i])
	case Triples:
		subset = tripleOrder().subsets[i]
	}
	for ; subset != 0; subset &= subset - 1 {
		parity = append(parity, f.Members[bits.TrailingZeros64(subset)])
	}
	return parity
}

// swap names the two members in which one subset differs from the next.
type swap struct{ first, second uint8 }

// order has each subset, and the swap that leads to it. The first starts from member 0 alone.
type order struct {
	subsets []uint64
	swaps   []swap
}

var tripleOrder = sync.OnceValue(func() (o order) {
	o.subsets = revolvingDoor(WidestTriples, 3)
	before := uint64(1)
	for _, subset := range o.subsets {
		changed := subset ^ before
		o.swaps = append(o.swaps, swap{first: uint8(bits.TrailingZeros64(changed)), second: uint8(bits.Len64(changed) - 1)})
		before = subset
	}
	return o
})

// revolvingDoor lists the subsets of a size so that each differs from the last by one swap, and
// those of the first members come first.
func revolvingDoor(members, size int) (subsets []uint64) {
	if size == 0 {
		return []uint64{0}
	}
	for last := size - 1; last < members; last++ {
		for _, others := range slices.Backward(revolvingDoor(last, size-1)) {
			subsets = append(subsets, others|1<<last)
		}
	}
	return subsets
}
