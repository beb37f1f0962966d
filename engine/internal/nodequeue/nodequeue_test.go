package nodequeue_test

import (
	"slices"
	"testing"

	"masklint/engine/internal/nodequeue"
)

func TestNodesLeaveByAgeAndThenByIndex(t *testing.T) {
	var q nodequeue.Queue
	for node, age := range []int32{0, 2, 1, 2, 0, 1} {
		q.Push(age, node)
	}
	var order []int
	for len(q) > 0 {
		order = append(order, q.Pop())
	}
	if !slices.Equal(order, []int{3, 1, 5, 2, 4, 0}) {
		t.Errorf("got %v", order)
	}
}
