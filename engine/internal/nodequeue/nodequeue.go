// Package nodequeue orders the nodes of a graph for a walk from the outputs down.
package nodequeue

// Queue is a max-heap of nodes by age, then by index, so that a node leaves it after all its readers.
// A key has the age in its high half and the node in its low half, so one comparison orders both.
type Queue []int64

// Push adds a node, whose age is at least that of its operands.
func (q *Queue) Push(age int32, node int) {
	key := int64(age)<<32 | int64(node)
	*q = append(*q, key)
	heap := *q
	hole := len(heap) - 1
	for hole > 0 && heap[(hole-1)/2] < key {
		heap[hole] = heap[(hole-1)/2]
		hole = (hole - 1) / 2
	}
	heap[hole] = key
}

// Pop takes the top node, and sinks the last key from the top to its place.
func (q *Queue) Pop() int {
	heap := *q
	top, last := heap[0], heap[len(heap)-1]
	heap = heap[:len(heap)-1]
	*q = heap
	hole := 0
	for child := 1; child < len(heap); child = 2*hole + 1 {
		if child+1 < len(heap) && heap[child+1] > heap[child] {
			child++
		}
		if heap[child] <= last {
			break
		}
		heap[hole] = heap[child]
		hole = child
	}
	if len(heap) > 0 {
		heap[hole] = last
	}
	return int(uint32(top))
}
