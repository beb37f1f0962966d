// Package cache keeps results by the hash of their inputs, in memory and on disk, within bounds.
package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// DefaultLimit is the size in bytes that Open keeps a folder under.
const DefaultLimit = 1 << 30

const (
	suffix        = ".entry"
	privateFolder = 0o700
	// measurementsPerFill is how often the folder is measured while as much as its limit is written.
	measurementsPerFill = 8
)

// Key hashes parts so that no two different lists share a key.
func Key(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintf(hash, "%d:", len(part))
		_, _ = io.WriteString(hash, part)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Cache is a folder of entries that several processes may share. A failure to read or write is a
// miss, never an error. The nil Cache holds nothing.
type Cache struct {
	dir   string
	limit int64

	mu   sync.Mutex
	room int64 // what may be written before the folder is measured again
}

// Open returns the cache in dir, which is created by the first Put.
func Open(dir string) *Cache { return &Cache{dir: dir, limit: DefaultLimit} }

func (c *Cache) path(key string) string { return filepath.Join(c.dir, Key(key)+suffix) }

// checksum covers the key too, so that an entry copied to another name is refused.
func checksum(key string, data []byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(Key(key)))
	hash.Write(data)
	return hash.Sum(nil)
}

// Get returns what was stored under key. A damaged entry is dropped.
func (c *Cache) Get(key string) ([]byte, bool) {
	if c == nil {
		return nil, false
	}
	path := c.path(key)
	entry, err := os.ReadFile(path)
	if err != nil {
		return nil, false
	}
	if len(entry) < sha256.Size || !bytes.Equal(entry[:sha256.Size], checksum(key, entry[sha256.Size:])) {
		_ = os.Remove(path)
		return nil, false
	}
	_ = os.Chtimes(path, time.Time{}, time.Now())
	return entry[sha256.Size:], true
}

// Put stores data under key. Readers see the whole entry or none of it.
func (c *Cache) Put(key string, data []byte) {
	if c == nil {
		return
	}
	err := c.write(key, data)
	if err != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.room -= int64(sha256.Size + len(data))
	if c.room < 0 {
		c.room = c.limit / measurementsPerFill
		c.trim(c.limit - c.room)
	}
}

func (c *Cache) write(key string, data []byte) error {
	err := os.MkdirAll(c.dir, privateFolder)
	if err != nil {
		return err
	}
	// With the suffix, a file left by a killed process is evicted like any other.
	file, err := os.CreateTemp(c.dir, "new-*"+suffix)
	if err != nil {
		return err
	}
	_, writeErr := io.Copy(file, io.MultiReader(bytes.NewReader(checksum(key, data)), bytes.NewReader(data)))
	err = errors.Join(writeErr, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), c.path(key))
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// trim keeps the most recently used entries that fit in size, and leaves other files alone.
func (c *Cache) trim(size int64) {
	found, _ := os.ReadDir(c.dir)
	var entries []fs.FileInfo
	for _, entry := range found {
		if info, err := entry.Info(); err == nil && strings.HasSuffix(info.Name(), suffix) {
			entries = append(entries, info)
		}
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, entry := range entries {
		size -= entry.Size()
		if size < 0 {
			_ = os.Remove(filepath.Join(c.dir, entry.Name()))
		}
	}
}
