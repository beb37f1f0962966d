package reshare

import "container/heap"

// nodeHeap gives out nodes in an order.
type nodeHeap struct {
	nodes  []int
	before func(a, b int) bool
}

func (h *nodeHeap) push(node int) { heap.Push(h, node) }
func (h *nodeHeap) pop() int      { return heap.Pop(h).(int) }

func (h *nodeHeap) Len() int           { return len(h.nodes) }
func (h *nodeHeap) Less(i, j int) bool { return h.before(h.nodes[i], h.nodes[j]) }
func (h *nodeHeap) Swap(i, j int)      { h.nodes[i], h.nodes[j] = h.nodes[j], h.nodes[i] }
func (h *nodeHeap) Push(node any)      { h.nodes = append(h.nodes, node.(int)) }

func (h *nodeHeap) Pop() any {
	last := h.nodes[len(h.nodes)-1]
	h.nodes = h.nodes[:len(h.nodes)-1]
	return last
}
