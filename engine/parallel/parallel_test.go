package parallel_test

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"masklint/engine/parallel"
)

func TestEachStepRunsOnceAndAWorkerNeverOverlaps(t *testing.T) {
	for _, n := range []int{0, 1, 1000} {
		calls := make([]int, n)
		busy := make([]atomic.Bool, parallel.Workers())
		parallel.For(t.Context(), n, func(worker, i int) {
			wasBusy := busy[worker].Swap(true)
			if wasBusy {
				t.Errorf("worker %d has two steps at once", worker)
			}
			calls[i]++
			runtime.Gosched()
			busy[worker].Store(false)
		})
		if !slices.Equal(calls, slices.Repeat([]int{1}, n)) {
			t.Errorf("the steps ran this often: %v", calls)
		}
	}
}

func TestNoStepStartsAfterTheContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var steps atomic.Int64
	parallel.For(ctx, 1<<20, func(_, _ int) {
		steps.Add(1)
		cancel()
	})
	if got := int(steps.Load()); got == 0 || got > parallel.Workers() {
		t.Errorf("%d steps ran on %d workers", got, parallel.Workers())
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "step 7" {
			t.Errorf("recovered %v", cause)
		}
	}()
	parallel.For(t.Context(), 100, func(_, i int) {
		if i == 7 {
			panic("step 7")
		}
	})
}
