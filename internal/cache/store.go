package cache

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"os"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"
)

// build tells this program from any other, whose entries may mean something else.
var build = sync.OnceValue(func() string {
	self, err := os.Executable()
	info, statErr := os.Stat(self)
	if err != nil || statErr != nil {
		return fmt.Sprint("process ", os.Getpid())
	}
	return fmt.Sprint(self, info.Size(), info.ModTime().UnixNano())
})

// Store keeps the most recently used values in memory, in front of a Cache, which may be nil.
// Values are shared, and must not be changed.
type Store[V any] struct {
	memory *lru.Cache[string, *V]
	disk   *Cache
}

// NewStore returns a store that holds that many values in memory.
func NewStore[V any](disk *Cache, size int) *Store[V] {
	memory, _ := lru.New[string, *V](max(size, 1)) // fails only for a size below 1
	return &Store[V]{memory: memory, disk: disk}
}

func (s *Store[V]) diskKey(key string) string { return Key(build(), fmt.Sprintf("%T", s), key) }

// Get returns the value of key, or nil.
func (s *Store[V]) Get(key string) *V {
	value, ok := s.memory.Get(key)
	if ok {
		return value
	}
	data, ok := s.disk.Get(s.diskKey(key))
	if !ok {
		return nil
	}
	value = new(V)
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(value)
	if err != nil {
		return nil
	}
	s.memory.Add(key, value)
	return value
}

// Remember keeps a value in memory only.
func (s *Store[V]) Remember(key string, value *V) { s.memory.Add(key, value) }

// Put keeps a value in memory, and its exported fields on disk.
func (s *Store[V]) Put(key string, value *V) {
	s.Remember(key, value)
	if s.disk == nil {
		return
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(value)
	if err == nil {
		s.disk.Put(s.diskKey(key), data.Bytes())
	}
}
