package memory

import (
	"context"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSlurmsAllocationIsALimitUnlessOneIsGiven(t *testing.T) {
	has := func(all []limit, mebibytes uint64) bool {
		slurm := limit{bytes: part(partOfMemory, mebibytes<<20), source: "set from the Slurm job's memory"}
		return slices.Contains(all, slurm)
	}
	t.Setenv("SLURM_MEM_PER_NODE", "")
	t.Setenv("SLURM_MEM_PER_CPU", "100")
	t.Setenv("SLURM_CPUS_ON_NODE", "3")
	if !has(limits(0), 300) || has(limits(1<<40), 300) {
		t.Errorf("got %v by default, and %v beside a given one", limits(0), limits(1<<40))
	}
	t.Setenv("SLURM_MEM_PER_NODE", "500")
	if !has(limits(0), 500) {
		t.Errorf("got %v", limits(0))
	}
}

func TestChildrenCountOnlyAgainstSharedLimits(t *testing.T) {
	all := []limit{{bytes: 100}, {bytes: 70, private: true}}
	for children, want := range map[uint64]uint64{0: 70, 50: 50, 200: 0} {
		if _, room := tightest(all, children); room != want {
			t.Errorf("beside %d there is room for %d, want %d", children, room, want)
		}
	}
}

func TestAGuardStopsWorkThatGrowsAndNotTheNext(t *testing.T) {
	const allowed, chunk = 64 << 20, 1 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	ctx, release := Limit(allowed).Guard(t.Context())
	defer release()
	var kept [][]byte
	for len(kept) < 2*allowed/chunk {
		kept = append(kept, make([]byte, chunk))
	}
	<-ctx.Done()
	runtime.KeepAlive(kept)
	if cause := context.Cause(ctx).Error(); !strings.Contains(cause, "out of memory at the limit of 64 MiB") {
		t.Errorf("stopped by %q", cause)
	}
	next, release := Limit(allowed).Guard(t.Context())
	defer release()
	time.Sleep(3 * interval)
	if next.Err() != nil {
		t.Errorf("the next work was stopped by %v", context.Cause(next))
	}
}
