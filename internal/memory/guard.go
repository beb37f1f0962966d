package memory

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"sync"
	"time"
)

const (
	// interval is so short that all cores cannot fill the margin below the system's limit within it.
	interval = 10 * time.Millisecond
	// childrenInterval is longer, since their memory is read from files.
	childrenInterval = 100 * time.Millisecond

	// softPart of the room is Go's soft limit, at which it collects and returns all that it can.
	softPart = 0.85
	// livePart of the room may be in use after a collection. With more, the collector would run all the time.
	livePart = 0.75
)

// usersSoftLimit is that of GOMEMLIMIT, which is never raised.
var usersSoftLimit = sync.OnceValue(func() uint64 { return uint64(debug.SetMemoryLimit(-1)) })

// usage is Go's own memory.
type usage struct {
	// mapped is all that it ever took, held what it has not given back, and live what the last collection kept.
	mapped, held, live uint64
}

func readUsage() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/gc/heap/live:bytes"},
	}
	metrics.Read(samples)
	mapped, released, live := samples[0].Value.Uint64(), samples[1].Value.Uint64(), samples[2].Value.Uint64()
	return usage{mapped: mapped, held: mapped - released, live: live}
}

func less(a, b uint64) uint64 { return a - min(a, b) }

func (u usage) fits(room uint64) bool { return u.held <= room && u.live <= part(livePart, room) }

// tightest returns the limit that leaves Go the least room beside the children's memory.
func tightest(all []limit, children uint64) (least limit, room uint64) {
	for i, l := range all {
		left := l.bytes
		if !l.private {
			left = less(left, children)
		}
		if i == 0 || left < room {
			least, room = l, left
		}
	}
	return least, room
}

// Limit is a number of bytes for masklint and the programs that it starts. For 0 it is set from the machine.
type Limit uint64

// Guard returns a context that ends when memory runs out, with a cause that says so. Cancel it after the work.
func (l Limit) Guard(ctx context.Context) (context.Context, context.CancelFunc) {
	guarded, stop := context.WithCancelCause(ctx)
	if all := limits(uint64(l)); len(all) > 0 {
		_, room := tightest(all, childrenMemory())
		// What earlier work has left behind must not count against this.
		if !readUsage().fits(part(livePart, room)) {
			debug.FreeOSMemory()
		}
		go watch(guarded, all, stop)
	}
	return guarded, func() { stop(nil) }
}

func watch(ctx context.Context, all []limit, stop context.CancelCauseFunc) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var least limit
	var room uint64
	var renewed time.Time
	for ctx.Err() == nil {
		if time.Since(renewed) >= childrenInterval {
			before := room
			// Each new thread takes some of what ulimit allows.
			least, room = tightest(slices.Concat(all, processLimits()), childrenMemory())
			renewed = time.Now()
			// Setting the soft limit stops the world.
			if room != before {
				debug.SetMemoryLimit(int64(min(part(softPart, room), usersSoftLimit())))
			}
		}
		now := readUsage()
		if !now.fits(room) {
			stop(least)
		}
		pace(now.live)
		<-ticker.C
	}
}

// Ending is how a supervised copy of the program ended.
type Ending struct {
	// Cause is nil if it ended by itself, with Status.
	Cause  error
	Status int
	// Reported is set if it had written its report.
	Reported bool
}
