package lanes

import (
	"slices"

	"masklint/engine/logic"
)

// segmentNodes is how many nodes of the graph a segment covers. Its values are counted while they are in the cache.
const segmentNodes = 128

type compiler struct {
	nodes    []logic.Node
	families []Family
	outputs  []Node
	// readers counts, by node, the gates, families and outputs that have yet to read it.
	readers []int32
	// fused marks each AND that is computed inside the one XOR that reads it.
	fused []bool
	slots []slot
	free  []slot
	*Program
}

// Compile makes the program that counts some families, and shows some nodes.
func Compile(g *logic.Graph, families []Family, outputs []Node) *Program {
	c := &compiler{
		nodes:    g.Nodes,
		families: families,
		outputs:  outputs,
		readers:  make([]int32, len(g.Nodes)),
		fused:    make([]bool, len(g.Nodes)),
		slots:    make([]slot, len(g.Nodes)),
		Program:  &Program{segments: make([]segment, len(g.Nodes)/segmentNodes+1), blocks: int(firstFree)},
	}
	c.countReaders()
	c.fuse()
	due := make([][]int, len(c.segments))
	firsts := make([]int32, len(families))
	for i := range families {
		f := &families[i]
		last := slices.Max(f.Members)
		for _, node := range f.Base {
			last = max(last, node)
		}
		due[last/segmentNodes] = append(due[last/segmentNodes], i)
		firsts[i] = int32(c.Counters)
		c.Counters += f.Size()
	}
	for i, node := range outputs {
		s := &c.segments[node/segmentNodes]
		s.stores = append(s.stores, transfer{number: int32(i)})
	}
	for i := range c.segments {
		s := &c.segments[i]
		c.compute(s, i*segmentNodes)
		for _, family := range due[i] {
			s.tallies = append(s.tallies, c.tally(&families[family], firsts[family]))
		}
		for j := range s.stores {
			s.stores[j].slot = c.read(outputs[s.stores[j].number])
		}
	}
	return c.Program
}

func (c *compiler) countReaders() {
	count := func(nodes []Node) {
		for _, node := range nodes {
			c.readers[node]++
		}
	}
	for i := range c.families {
		count(c.families[i].Base)
		count(c.families[i].Members)
	}
	count(c.outputs)
	for i, n := range slices.Backward(c.nodes) {
		if c.readers[i] > 0 && n.IsGate() {
			c.readers[n.A.Node()]++
			c.readers[n.B.Node()]++
		}
	}
}

func (c *compiler) fuse() {
	fits := func(l logic.Lit) bool { return c.nodes[l.Node()].Kind == logic.And && c.readers[l.Node()] == 1 }
	for i, n := range c.nodes {
		switch {
		case c.readers[i] == 0 || n.Kind != logic.Xor:
		case fits(n.B):
			c.fused[n.B.Node()] = true
		case fits(n.A):
			c.fused[n.A.Node()] = true
		}
	}
}

// compute gives a segment its variables and gates. The loads are done first, so they get their slots first.
func (c *compiler) compute(s *segment, first int) {
	end := min(first+segmentNodes, len(c.nodes))
	for i := first; i < end; i++ {
		if c.readers[i] > 0 && c.nodes[i].Kind == logic.Var {
			s.loads = append(s.loads, transfer{slot: c.allocate(i), number: int32(c.nodes[i].Variable())})
		}
	}
	for i := first; i < end; i++ {
		if c.readers[i] > 0 && c.nodes[i].IsGate() && !c.fused[i] {
			g := c.gate(c.nodes[i])
			g.result = c.allocate(i)
			s.gates = append(s.gates, g)
		}
	}
}

func (c *compiler) gate(n logic.Node) gate {
	a, b := Node(n.A.Node()), Node(n.B.Node())
	var g gate
	switch {
	case n.Kind == logic.And:
		g.a = c.read(a)
		g.b = c.read(b)
		g.negateA = negation(n.A)
		g.negateB = negation(n.B)
	case c.fused[a]:
		g = c.gate(c.nodes[a])
		g.c = c.read(b)
	case c.fused[b]:
		g = c.gate(c.nodes[b])
		g.c = c.read(a)
	default:
		g.a = c.read(a)
		g.b = ones
		g.c = c.read(b)
	}
	return g
}

func negation(l logic.Lit) int32 {
	if l.Negated() {
		return -1
	}
	return 0
}

func (c *compiler) tally(f *Family, first int32) tally {
	slots := make([]slot, 0, len(f.Base)+len(f.Members))
	for _, node := range f.Base {
		slots = append(slots, c.read(node))
	}
	for _, node := range f.Members {
		slots = append(slots, c.read(node))
	}
	return tally{
		base:    slots[:len(f.Base)],
		members: slots[len(f.Base):],
		shape:   f.Shape,
		first:   first,
		end:     first + int32(f.Size()),
	}
}

// read returns a node's slot, which is free after its last reader.
func (c *compiler) read(node Node) slot {
	c.readers[node]--
	if c.readers[node] == 0 && c.slots[node] != zeros {
		c.free = append(c.free, c.slots[node])
	}
	return c.slots[node]
}

// allocate takes the slot that was freed last, since that is likeliest to be in the cache.
func (c *compiler) allocate(node int) slot {
	if len(c.free) == 0 {
		c.free = append(c.free, slot(c.blocks))
		c.blocks++
	}
	c.slots[node] = c.free[len(c.free)-1]
	c.free = c.free[:len(c.free)-1]
	return c.slots[node]
}
