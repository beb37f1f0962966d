// Package parallel spreads independent steps over all cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers is the number of goroutines that For may use.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls step for each i below n, until ctx ends. Calls with the same worker never overlap.
// A panic in a step is raised again in the caller, which can turn it into an error.
func For(ctx context.Context, n int, step func(worker, i int)) {
	var taken atomic.Int64
	var failure atomic.Pointer[any]
	work := func(worker int) {
		for {
			i := int(taken.Add(1) - 1)
			if i >= n || ctx.Err() != nil || failure.Load() != nil {
				return
			}
			step(worker, i)
		}
	}
	if n <= 1 {
		work(0)
		return
	}
	var running sync.WaitGroup
	for worker := range min(Workers(), n) {
		running.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(&cause)
				}
			}()
			work(worker)
		})
	}
	running.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
