package sequences

import "math/bits"

// setSize is the number of a bitSet's bits.
const setSize = 256

// bitSet is a small set that can be compared and used as a key.
type bitSet [setSize / 64]uint64

func (s bitSet) has(i int) bool { return s[i/64]>>(i%64)&1 == 1 }

func (s *bitSet) add(i int) { s[i/64] |= 1 << (i % 64) }

func (s bitSet) union(other bitSet) bitSet {
	for i := range s {
		s[i] |= other[i]
	}
	return s
}

func (s bitSet) count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

func (s bitSet) members() (members []int) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			members = append(members, 64*i+bits.TrailingZeros64(word))
		}
	}
	return members
}
