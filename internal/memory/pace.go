package memory

import (
	"os"
	"runtime/debug"
	"sync/atomic"
)

// Go lets a heap double between collections. For a large one, that is more memory than the time saved is worth.
const (
	mostGarbage = 300 << 20
	// These are percentages of the live memory. Each change stops the world, so the steps are coarse.
	usualGrowth, leastGrowth, growthStep = 100, 20, 10
)

var (
	usersGrowth = os.Getenv("GOGC") != ""
	lastGrowth  atomic.Uint64
)

// pace sets how far the heap may grow beyond what is live, unless the user has.
func pace(live uint64) {
	growth := min(max(usualGrowth*mostGarbage/max(live, 1), leastGrowth), usualGrowth)
	growth -= growth % growthStep
	if lastGrowth.Swap(growth) != growth && !usersGrowth {
		debug.SetGCPercent(int(growth))
	}
}
