package cache

import (
	"container/list"
	"context"
	"sync"
)

// Memory keeps the most recently used values up to a total cost, and computes each only once
// however many ask for it together.
type Memory[V any] struct {
	mu      sync.Mutex
	room    int
	entries map[string]*entry[V]
	recent  list.List // keys of finished entries, newest first
}

type entry[V any] struct {
	done  chan struct{}
	place *list.Element // nil until the value is there
	value V
	cost  int
}

// NewMemory returns an empty cache whose values may cost limit in all.
func NewMemory[V any](limit int) *Memory[V] {
	return &Memory[V]{room: limit, entries: map[string]*entry[V]{}}
}

// Get returns the value of key, computing it and its cost if need be. An error is not kept: it may
// be one caller's cancellation, so each of those who waited tries for itself.
func (m *Memory[V]) Get(ctx context.Context, key string, compute func() (V, int, error)) (value V, err error) {
	for {
		m.mu.Lock()
		e := m.entries[key]
		switch {
		case e == nil:
			e = &entry[V]{done: make(chan struct{})}
			m.entries[key] = e
			m.mu.Unlock()
			e.value, e.cost, err = compute()
			m.finish(key, e, err == nil)
			return e.value, err
		case e.place != nil:
			m.recent.MoveToFront(e.place)
			m.mu.Unlock()
			return e.value, nil
		}
		m.mu.Unlock()
		select {
		case <-e.done:
		case <-ctx.Done():
			return value, ctx.Err()
		}
	}
}

func (m *Memory[V]) finish(key string, e *entry[V], keep bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	defer close(e.done)
	if !keep {
		delete(m.entries, key)
		return
	}
	e.place = m.recent.PushFront(key)
	for m.room -= e.cost; m.room < 0 && m.recent.Len() > 1; {
		oldest := m.recent.Remove(m.recent.Back()).(string)
		m.room += m.entries[oldest].cost
		delete(m.entries, oldest)
	}
}
