package count

import (
	"math/bits"

	"masklint/engine/logic"
)

// A block is as many vectors as one instruction handles.
const (
	blockWords = 16
	blockBits  = 10 // log2 of the vectors in a block
)

type block [blockWords]uint64

type opcode uint32

const (
	opXor    opcode = iota
	opAnd           // a & b
	opAndNot        // a & ~b
	opNor           // ~a & ~b
	opCount         // counts[to] += ones of a & b
)

type instruction struct {
	op       opcode
	to, a, b uint32
}

// program evaluates a query on a block of vectors and counts each output's ones among the valid
// ones. Slots are reused once their value is dead, so that large graphs stay in the cache.
type program struct {
	code  []instruction
	slots int
	// negated has an entry for each output, and a last one for the count of valid vectors.
	negated []bool
}

// Slot 0 is all zeros and slot 1 marks the vectors in use. The variables follow.
const (
	laneSlot     = 1
	variableSlot = 2
)

type compiler struct {
	program
	nodes []logic.Node
	slot  []uint32
	uses  []int32
	free  []uint32
	valid uint32
}

func compile(q *Query) *program {
	nodes := q.Graph.Nodes
	c := &compiler{nodes: nodes, slot: make([]uint32, len(nodes)), uses: make([]int32, len(nodes))}
	c.slots = variableSlot + len(q.Variables)
	for _, n := range nodes {
		if n.IsGate() {
			c.uses[n.A.Node()]++
			c.uses[n.B.Node()]++
		}
	}
	for _, output := range q.Outputs {
		c.uses[output.Node()]++
		c.negated = append(c.negated, output.Negated())
	}
	c.negated = append(c.negated, false)

	c.uses[q.Valid.Node()]++
	c.valid = c.allocate()
	mask := instruction{opAnd, c.valid, laneSlot, c.emit(q.Valid.Node())}
	if q.Valid.Negated() {
		mask.op = opAndNot
	}
	c.code = append(c.code, mask, instruction{opCount, uint32(len(q.Outputs)), c.valid, c.valid})
	for i, output := range q.Outputs {
		c.code = append(c.code, instruction{opCount, uint32(i), c.emit(output.Node()), c.valid})
		c.release(output.Node())
	}
	return &c.program
}

func (c *compiler) allocate() uint32 {
	if last := len(c.free) - 1; last >= 0 {
		slot := c.free[last]
		c.free = c.free[:last]
		return slot
	}
	c.slots++
	return uint32(c.slots - 1)
}

func (c *compiler) release(node int) {
	if c.uses[node]--; c.uses[node] == 0 && c.nodes[node].IsGate() {
		c.free = append(c.free, c.slot[node])
	}
}

func (c *compiler) emit(node int) uint32 {
	n := c.nodes[node]
	if n.Kind == logic.Var {
		return uint32(variableSlot + n.Variable())
	}
	if n.Kind == logic.Const || c.slot[node] != 0 {
		return c.slot[node]
	}
	in := instruction{op: opAnd, a: c.emit(n.A.Node()), b: c.emit(n.B.Node())}
	switch {
	case n.Kind == logic.Xor:
		in.op = opXor
	case n.A.Negated() && n.B.Negated():
		in.op = opNor
	case n.A.Negated():
		in.op, in.a, in.b = opAndNot, in.b, in.a
	case n.B.Negated():
		in.op = opAndNot
	}
	c.release(n.A.Node())
	c.release(n.B.Node())
	in.to = c.allocate()
	c.slot[node], c.code = in.to, append(c.code, in)
	return in.to
}

// machine runs a program. Each goroutine needs its own.
type machine struct {
	*program
	memory []block
}

func (p *program) machine() *machine {
	m := &machine{p, make([]block, p.slots)}
	m.memory[laneSlot].fill(true)
	return m
}

func (m *machine) variable(number int) *block { return &m.memory[variableSlot+number] }

func (b *block) fill(value bool) {
	word := -uint64(logic.Constant(value))
	for i := range b {
		b[i] = word
	}
}

func (m *machine) set(numbers []int, setting []bool) {
	for _, number := range numbers {
		m.variable(number).fill(setting[number])
	}
}

// tally runs the program on that many blocks, each made ready by prepare. It returns the ones of
// each output, and last the number of valid vectors.
func (m *machine) tally(blocks int, prepare func(block int) bool) []uint64 {
	counts := make([]uint64, len(m.negated))
	for i := 0; i < blocks && prepare(i); i++ {
		execute(m.code, m.memory, counts)
	}
	for i, negated := range m.negated {
		if negated {
			counts[i] = counts[len(counts)-1] - counts[i]
		}
	}
	return counts
}

func interpret(code []instruction, memory []block, counts []uint64) {
	for _, in := range code {
		a, b := &memory[in.a], &memory[in.b]
		if in.op == opCount {
			for i := range a {
				counts[in.to] += uint64(bits.OnesCount64(a[i] & b[i]))
			}
			continue
		}
		switch to := &memory[in.to]; in.op {
		case opXor:
			for i := range to {
				to[i] = a[i] ^ b[i]
			}
		case opAnd:
			for i := range to {
				to[i] = a[i] & b[i]
			}
		case opAndNot:
			for i := range to {
				to[i] = a[i] &^ b[i]
			}
		default:
			for i := range to {
				to[i] = ^(a[i] | b[i])
			}
		}
	}
}
