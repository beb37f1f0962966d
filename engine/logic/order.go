package logic

import "slices"

// Depths returns the most gates on a path from a variable to each node.
func (g *Graph) Depths() []int32 {
	depths := make([]int32, len(g.Nodes))
	for i, n := range g.Nodes {
		if n.IsGate() {
			depths[i] = 1 + max(depths[n.A.Node()], depths[n.B.Node()])
		}
	}
	return depths
}

// ExtractDeepestLast is Extract with the variables in an order for carry chains: the bits of one position
// stand together, and the lowest come last. Each carry's diagram is then a few nodes on top of the one before.
func ExtractDeepestLast(from *Graph, roots []Lit) (to *Graph, copies []Lit, former []int) {
	depths := from.Depths()
	seen := make([]bool, len(from.Nodes))
	var visit func(node int)
	visit = func(node int) {
		if seen[node] {
			return
		}
		seen[node] = true
		switch n := from.Nodes[node]; {
		case n.Kind == Var:
			former = append(former, n.Variable())
		case n.IsGate() && depths[n.A.Node()] >= depths[n.B.Node()]:
			visit(n.A.Node())
			visit(n.B.Node())
		case n.IsGate():
			visit(n.B.Node())
			visit(n.A.Node())
		}
	}
	for _, root := range roots {
		visit(root.Node())
	}
	slices.Reverse(former)
	numbers := make(map[int]int, len(former))
	for i, number := range former {
		numbers[number] = i
	}
	to = New()
	return to, NewCopier(from, to, func(number int) Lit { return to.Var(numbers[number]) }).CopyAll(roots), former
}
