package count

import "golang.org/x/sys/cpu"

// executeAVX2 is interpret in vector instructions, for code that is not empty.
//
//go:noescape
func executeAVX2(code []instruction, memory []block, counts []uint64)

func execute(code []instruction, memory []block, counts []uint64) {
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		executeAVX2(code, memory, counts)
	} else {
		interpret(code, memory, counts)
	}
}
