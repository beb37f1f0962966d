//go:build !amd64

package count

func execute(code []instruction, memory []block, counts []uint64) { interpret(code, memory, counts) }
