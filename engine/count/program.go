package count

import "masklint/engine/logic"

// A block is as many vectors as one instruction handles.
const (
	blockWords = 16
	blockBits  = 10 // log2 of the vectors in a block
)

type block [blockWords]uint64

// execute_amd64.s relies on the values of the opcodes, and on the layout of an instruction.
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
	// negated marks the outputs whose zeros the code counts.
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
	slot  []uint32 // by node; 0 until a gate is emitted
	uses  []int32  // by node: the reads that are still to come
	free  []uint32
}

func compile(q *Query) *program {
	c := &compiler{
		program: program{slots: variableSlot + len(q.Variables)},
		nodes:   q.Graph.Nodes,
		slot:    make([]uint32, len(q.Graph.Nodes)),
		uses:    countUses(q),
	}
	valid := c.allocate()
	restrict := instruction{op: opAnd, to: valid, a: laneSlot, b: c.emit(q.Valid.Node())}
	if q.Valid.Negated() {
		restrict.op = opAndNot
	}
	countValid := instruction{op: opCount, to: uint32(len(q.Outputs)), a: valid, b: valid}
	c.code = append(c.code, restrict, countValid)
	for i, output := range q.Outputs {
		value := c.emit(output.Node())
		c.code = append(c.code, instruction{op: opCount, to: uint32(i), a: value, b: valid})
		c.negated = append(c.negated, output.Negated())
		c.release(output.Node())
	}
	return &c.program
}

func countUses(q *Query) []int32 {
	uses := make([]int32, len(q.Graph.Nodes))
	for _, n := range q.Graph.Nodes {
		if n.IsGate() {
			uses[n.A.Node()]++
			uses[n.B.Node()]++
		}
	}
	for _, output := range q.Outputs {
		uses[output.Node()]++
	}
	uses[q.Valid.Node()]++
	return uses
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

// release notes a read of a node. After the last one, its slot is free.
func (c *compiler) release(node int) {
	c.uses[node]--
	if c.uses[node] == 0 && c.nodes[node].IsGate() {
		c.free = append(c.free, c.slot[node])
	}
}

// emit adds the code for a node, unless it is there, and returns the slot of its value.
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
		in.op = opAndNot
		in.a, in.b = in.b, in.a
	case n.B.Negated():
		in.op = opAndNot
	}
	c.release(n.A.Node())
	c.release(n.B.Node())
	in.to = c.allocate()
	c.slot[node] = in.to
	c.code = append(c.code, in)
	return in.to
}
