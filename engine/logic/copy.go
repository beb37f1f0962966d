package logic

// maxDenseNodes is the largest source for which a slice over all nodes is cheaper than a map over the cone.
const maxDenseNodes = 1 << 14

// Copier copies cones from one graph to another, depth first.
type Copier struct {
	from, to *Graph
	replace  func(node int, n Node) (Lit, bool)
	// dense holds each node's copy plus one, so that 0 means that it has none yet. sparse holds the
	// copies of the nodes beyond it: all those of a large source, and those that the source gains later.
	dense  []Lit
	sparse nodeMap
}

// NewCopier returns a copier that puts variable(number) in the place of each variable.
func NewCopier(from, to *Graph, variable func(number int) Lit) *Copier {
	return NewCutter(from, to, func(_ int, n Node) (Lit, bool) {
		if n.Kind == Var {
			return variable(n.Variable()), true
		}
		return False, false
	})
}

// NewCutter returns a copier that stops wherever replace gives a literal, as it must for every variable.
func NewCutter(from, to *Graph, replace func(node int, n Node) (Lit, bool)) *Copier {
	c := &Copier{from: from, to: to, replace: replace}
	if len(from.Nodes) <= maxDenseNodes {
		c.dense = make([]Lit, len(from.Nodes))
	}
	return c
}

// Copy returns the copy of l.
func (c *Copier) Copy(l Lit) Lit {
	if l.IsConstant() {
		return l
	}
	node, negation := l.Node(), l&1
	if node < len(c.dense) {
		if c.dense[node] == 0 {
			c.dense[node] = c.build(node) + 1
		}
		return (c.dense[node] - 1) ^ negation
	}
	result, ok := c.sparse.get(int32(node))
	if !ok {
		result = c.build(node)
		c.sparse.put(int32(node), result)
	}
	return result ^ negation
}

// CopyAll copies each literal.
func (c *Copier) CopyAll(lits []Lit) []Lit {
	copies := make([]Lit, len(lits))
	for i, l := range lits {
		copies[i] = c.Copy(l)
	}
	return copies
}

func (c *Copier) build(node int) Lit {
	n := c.from.Nodes[node]
	if l, ok := c.replace(node, n); ok {
		return l
	}
	a := c.Copy(n.A)
	if n.Kind == Xor {
		return c.to.Xor(a, c.Copy(n.B))
	}
	if a == False {
		return False // without a look at the other operand, whose variables are then not met
	}
	return c.to.And(a, c.Copy(n.B))
}

// Extract copies the cones of roots into a graph of their own, whose variables are numbered from 0
// in the order in which they are met. It also returns the former number of each variable.
func Extract(from *Graph, roots []Lit) (to *Graph, copies []Lit, former []int) {
	to = New()
	copies = NewCopier(from, to, func(number int) Lit {
		former = append(former, number)
		return to.Var(len(former) - 1)
	}).CopyAll(roots)
	return to, copies, former
}
