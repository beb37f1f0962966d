package lanes

import "golang.org/x/sys/cpu"

// supported lists the kernels that this processor can run, the fastest first.
func supported() []kernels {
	x86 := &cpu.X86
	if !x86.HasAVX2 || !x86.HasAES {
		return []kernels{portable}
	}
	keys := new(roundKeys)
	expandKey(keys)
	avx2 := kernels{
		name:       "avx2",
		evaluate:   evaluateAVX2,
		countSums:  countSumsAVX2,
		countTable: countTableAVX2,
		countSwaps: countSwapsAVX2,
		draw:       func(into *Block, low, high uint64) { drawAVX2(into, keys, low, high) },
	}
	if !x86.HasAVX512BW || !x86.HasAVX512VPOPCNTDQ || !x86.HasAVX512VAES {
		return []kernels{avx2, portable}
	}
	avx512 := kernels{
		name:       "avx512",
		evaluate:   evaluateAVX512,
		countSums:  countSumsAVX512,
		countTable: countTableAVX512,
		countSwaps: countSwapsAVX512,
		draw:       func(into *Block, low, high uint64) { drawAVX512(into, keys, low, high) },
	}
	return []kernels{avx512, avx2, portable}
}

type roundKeys [11][16]byte

// expandKey derives the later round keys of AES-128 from the first.
//
//go:noescape
func expandKey(keys *roundKeys)

//go:noescape
func evaluateAVX2(gates []gate, memory []Block)

//go:noescape
func countSumsAVX2(base, members []slot, memory []Block, counts []uint32)

//go:noescape
func countTableAVX2(members []slot, memory []Block, counts []uint32)

//go:noescape
func countSwapsAVX2(members []slot, swaps []swap, memory []Block, counts []uint32)

//go:noescape
func drawAVX2(into *Block, keys *roundKeys, low, high uint64)

//go:noescape
func evaluateAVX512(gates []gate, memory []Block)

//go:noescape
func countSumsAVX512(base, members []slot, memory []Block, counts []uint32)

//go:noescape
func countTableAVX512(members []slot, memory []Block, counts []uint32)

//go:noescape
func countSwapsAVX512(members []slot, swaps []swap, memory []Block, counts []uint32)

//go:noescape
func drawAVX512(into *Block, keys *roundKeys, low, high uint64)
