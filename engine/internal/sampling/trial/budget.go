package trial

import "masklint/engine/internal/sampling/lanes"

// limits bound the memory, whatever the number of cycles and of runs.
type limits struct {
	// windowValues is the pairs of wire and cycle after which a window ends.
	windowValues int
	// stateBlocks bounds the state that one sweep keeps for its batches.
	stateBlocks int
	// panelProbes is the number of probes after which a panel ends with its cycle.
	panelProbes int
}

var defaultLimits = limits{
	windowValues: 1 << 19,
	stateBlocks:  1 << 20,
	panelProbes:  1 << 14,
}

// Work is counted in parities of one batch, which take about 2 ns each.
const (
	// defaultWork is for a test whose runs are not given, and defaultBatches is the most for each setting.
	defaultWork    = 1 << 30
	defaultBatches = 16
	// defaultUnrolled is the pairs of wire and cycle after which such a test ends.
	defaultUnrolled = 1 << 26
	gateWork        = 4
	// A probe gets between these numbers of parities, on average.
	leastParities = 16
	mostParities  = 64
	// A panel gets between these.
	leastCounters = 1 << 15
	mostCounters  = 1 << 21
	// mostBatches for each setting keep a pooled count within 32 bits.
	mostBatches = 1 << 19
)

// A step is one batch of each setting.
const (
	runsPerStep = groups * secrets * lanes.Size
	workPerStep = defaultWork / (groups * secrets)
)

// budget is the size of a test.
type budget struct {
	// batches is for each setting, and parities for each probe.
	batches, parities int
}

// newBudget sizes a test of some probes, behind which lie some pairs of gate and cycle. The runs
// have no bearing on the parities, so more runs test all that fewer do.
func newBudget(samples int, probes, gates int64) budget {
	parities := min(max(workPerStep/max(probes, 1), leastParities), mostParities)
	return budget{batches: batchesFor(samples, parities*probes+gateWork*gates), parities: int(parities)}
}

// batchesFor returns the batches for each setting, given the work of one.
func batchesFor(samples int, work int64) int {
	if samples > 0 {
		return min((samples-1)/runsPerStep+1, mostBatches)
	}
	return int(min(max(workPerStep/max(work, 1), 1), defaultBatches))
}

func (b budget) counters(probes int) int {
	return min(max(b.parities*probes, leastCounters), mostCounters)
}
