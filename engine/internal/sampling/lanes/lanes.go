// Package lanes evaluates a logic graph on 2,048 runs at once, one in each bit, and counts how often
// parities of its nodes are 1. It knows nothing of masking. Every instruction set gives the same bits.
package lanes

// Size is the number of runs in a block.
const Size = 64 * Words

// Words is the length of a block.
const Words = 32

// Block is one value in Size runs.
type Block [Words]uint64

// Fill gives every run the same value.
func (b *Block) Fill(one bool) {
	var word uint64
	if one {
		word = ^word
	}
	for i := range b {
		b[i] = word
	}
}

// Xor adds another block.
func (b *Block) Xor(other *Block) {
	for i := range b {
		b[i] ^= other[i]
	}
}

// Invert negates the value in every run.
func (b *Block) Invert() {
	for i := range b {
		b[i] = ^b[i]
	}
}

// Bit returns the value in one run.
func (b *Block) Bit(lane int) bool { return b[lane/64]>>(lane%64)&1 == 1 }

// slot is the index of a block in a machine's memory.
type slot uint32

// gate computes (a ^ negateA) & (b ^ negateB) ^ c, where each negation is 0 or -1. With one form for
// all gates, the loop over them has no branch to mispredict.
type gate struct {
	result, a, b, c  slot
	negateA, negateB int32
}

// kernels are the inner loops, in one instruction set. No list that they are given is empty, except base.
type kernels struct {
	name     string
	evaluate func(gates []gate, memory []Block)
	// countSums adds to counts[i] the ones in the XOR of members[i] and all of base.
	countSums func(base, members []slot, memory []Block, counts []uint32)
	// countTable adds to counts[i] the ones in the XOR of the members that Subset(i) selects.
	countTable func(members []slot, memory []Block, counts []uint32)
	// countSwaps adds to counts[i] the ones in the XOR of members[0] and the members in all swaps up to the i-th.
	countSwaps func(members []slot, swaps []swap, memory []Block, counts []uint32)
	// draw fills a block with AES-128, under the key 0, of the sixteen counters that start at (low, high).
	draw func(into *Block, low, high uint64)
}

// best is the fastest set that this processor has.
var best = supported()[0]

// Stream names a source of random blocks.
type Stream struct {
	// Subject and Cycle say what is drawn, and when.
	Subject, Cycle int32
	// Attempt counts the draws that were rejected before this one.
	Attempt uint16
}

// Draw fills a block with the random bits of a stream in a batch, whose number is below 2^44. They are
// a function of those two alone, so any part of any run can be made again, in any order and on any core.
func (b *Block) Draw(stream Stream, batch uint64) {
	const counterBits, attemptBits = 4, 16
	low := (batch<<attemptBits | uint64(stream.Attempt)) << counterBits
	best.draw(b, low, uint64(uint32(stream.Subject))<<32|uint64(uint32(stream.Cycle)))
}
