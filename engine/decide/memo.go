package decide

import (
	"context"
	"sync"

	"github.com/zeebo/xxh3"
)

// memoGeneration is how many answers a Memo takes before it forgets those not used since.
const memoGeneration = 1 << 16

// Memo remembers answers by the hash of their cone, across instances, targets and edits.
// The zero Memo is ready, and safe for concurrent use.
type Memo struct {
	mu         sync.Mutex
	young, old map[memoKey]Outcome
	solved     int
}

type memoKey struct {
	query  xxh3.Uint128
	effort int
}

// Solved is the number of cones that had to be worked out.
func (m *Memo) Solved() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.solved
}

func (m *Memo) recall(ctx context.Context, key memoKey, solve func() Outcome) Outcome {
	m.mu.Lock()
	o, known := m.young[key]
	if !known {
		o, known = m.old[key]
	}
	m.mu.Unlock()
	if !known {
		o = solve()
		// A cancelled count looks like one that found no difference.
		if ctx.Err() != nil {
			return Open
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if !known {
		m.solved++
	}
	if m.young == nil || len(m.young) >= memoGeneration {
		m.young, m.old = map[memoKey]Outcome{}, m.young
	}
	m.young[key] = o
	return o
}
