package lanes

import (
	"crypto/aes"
	"encoding/binary"
	"math/bits"
)

var portable = kernels{
	name:       "portable",
	evaluate:   evaluatePortable,
	countSums:  countSumsPortable,
	countTable: countTablePortable,
	countSwaps: countSwapsPortable,
	draw:       drawPortable,
}

func evaluatePortable(gates []gate, memory []Block) {
	for _, g := range gates {
		result, a, b, c := &memory[g.result], &memory[g.a], &memory[g.b], &memory[g.c]
		negateA, negateB := uint64(g.negateA), uint64(g.negateB)
		for i := range result {
			result[i] = (a[i]^negateA)&(b[i]^negateB) ^ c[i]
		}
	}
}

func countSumsPortable(base, members []slot, memory []Block, counts []uint32) {
	var sum Block
	for _, s := range base {
		sum.Xor(&memory[s])
	}
	for i, s := range members {
		member, ones := &memory[s], 0
		for word := range sum {
			ones += bits.OnesCount64(sum[word] ^ member[word])
		}
		counts[i] += uint32(ones)
	}
}

func countTablePortable(members []slot, memory []Block, counts []uint32) {
	var sum Block
	for i := range counts {
		member, ones := &memory[members[bits.TrailingZeros(uint(i+1))]], 0
		for word := range sum {
			sum[word] ^= member[word]
			ones += bits.OnesCount64(sum[word])
		}
		counts[i] += uint32(ones)
	}
}

func countSwapsPortable(members []slot, swaps []swap, memory []Block, counts []uint32) {
	sum := memory[members[0]]
	for i, s := range swaps[:len(counts)] {
		first, second, ones := &memory[members[s.first]], &memory[members[s.second]], 0
		for word := range sum {
			sum[word] ^= first[word] ^ second[word]
			ones += bits.OnesCount64(sum[word])
		}
		counts[i] += uint32(ones)
	}
}

// NewCipher fails only on a key of the wrong length.
var generator, _ = aes.NewCipher(make([]byte, aes.BlockSize))

func drawPortable(into *Block, low, high uint64) {
	text := make([]byte, aes.BlockSize)
	for i := range uint64(Words / 2) {
		binary.LittleEndian.PutUint64(text, low+i)
		binary.LittleEndian.PutUint64(text[8:], high)
		generator.Encrypt(text, text)
		into[2*i] = binary.LittleEndian.Uint64(text)
		into[2*i+1] = binary.LittleEndian.Uint64(text[8:])
	}
}
