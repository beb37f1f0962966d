package memory

import (
	"os"
	"runtime/debug"
	"sync/atomic"
)

// Go lets a heap double between collections. For a large one, that is more memory than the time saved is worth.
const (
	usualGrowth = 100
	// leastGrowth is in percent too, and holds from mostGarbage / leastGrowth percent of live memory on.
	leastGrowth = 25
	mostGarbage = 300 << 20
	// growthStep keeps changes rare, since each stops the world.
	growthStep = 5
)

var (
	usersPace = os.Getenv("GOGC") != ""
	// slowedBy is how far the growth now lies below the usual one.
	slowedBy atomic.Uint64
)

// pace sets how far the heap may grow beyond what is live, unless the user has.
func pace(live uint64) {
	growth := min(max(usualGrowth*mostGarbage/max(live, 1), leastGrowth), usualGrowth)
	growth -= growth % growthStep
	if slowedBy.Swap(usualGrowth-growth) != usualGrowth-growth && !usersPace {
		debug.SetGCPercent(int(growth))
	}
}
