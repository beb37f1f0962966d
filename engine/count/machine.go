package count

import (
	"math"
	"math/bits"
)

// machine runs a program. Each goroutine needs its own.
type machine struct {
	*program
	memory []block
}

func (p *program) machine() *machine {
	m := &machine{program: p, memory: make([]block, p.slots)}
	m.memory[laneSlot].fill(true)
	return m
}

func (m *machine) variable(number int) *block { return &m.memory[variableSlot+number] }

func (b *block) fill(value bool) {
	var word uint64
	if value {
		word = math.MaxUint64
	}
	for i := range b {
		b[i] = word
	}
}

func (m *machine) set(numbers []int, setting []bool) {
	for _, number := range numbers {
		m.variable(number).fill(setting[number])
	}
}

// interpret runs code on one block of vectors, and adds to counts.
func interpret(code []instruction, memory []block, counts []uint64) {
	for _, in := range code {
		a, b := &memory[in.a], &memory[in.b]
		if in.op == opCount {
			counts[in.to] += commonOnes(a, b)
		} else {
			memory[in.to].compute(in.op, a, b)
		}
	}
}

func commonOnes(a, b *block) (ones uint64) {
	for i := range a {
		ones += uint64(bits.OnesCount64(a[i] & b[i]))
	}
	return ones
}

// compute sets the block to the result of a gate.
func (b *block) compute(op opcode, x, y *block) {
	switch op {
	case opXor:
		for i := range b {
			b[i] = x[i] ^ y[i]
		}
	case opAnd:
		for i := range b {
			b[i] = x[i] & y[i]
		}
	case opAndNot:
		for i := range b {
			b[i] = x[i] &^ y[i]
		}
	default:
		for i := range b {
			b[i] = ^(x[i] | y[i])
		}
	}
}
