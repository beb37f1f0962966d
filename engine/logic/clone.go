package logic

import "slices"

// Clone returns a graph with the same nodes, which grows on its own.
func (g *Graph) Clone() *Graph {
	return &Graph{Nodes: slices.Clone(g.Nodes), table: slices.Clone(g.table)}
}
