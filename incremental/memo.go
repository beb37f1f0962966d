package incremental

import "sync"

// memo computes the outcome for each key once, however many goroutines ask. Its zero value is empty.
type memo[K comparable, V any] struct {
	mu       sync.Mutex
	outcomes map[K]func() (V, error)
}

func (m *memo[K, V]) get(key K, compute func() (V, error)) (V, error) {
	m.mu.Lock()
	if m.outcomes == nil {
		m.outcomes = map[K]func() (V, error){}
	}
	if m.outcomes[key] == nil {
		m.outcomes[key] = sync.OnceValues(compute)
	}
	outcome := m.outcomes[key]
	m.mu.Unlock()
	return outcome()
}
