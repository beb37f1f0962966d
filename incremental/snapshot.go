package incremental

import (
	"fmt"
	"maps"
	"sync"

	"github.com/zeebo/xxh3"

	"masklint/internal/source"
)

// Snapshot is the files at one moment: open buffers over the disk. Each file is read once, so all
// that is derived from a snapshot agrees.
type Snapshot struct {
	// Base is what lies under the buffers. It may be replaced before the first access.
	Base source.FS

	buffers map[string]*source.File
	// watcher, if not nil, is told of each path before it is read, so that no change slips between.
	watcher *Watcher
	read    sync.Map // of path to func() (*source.File, error)

	mu   sync.Mutex
	seen map[Access]uint64
}

// Access is a file that was read, or a folder that was listed.
type Access struct {
	Path   string
	Folder bool
}

// NewSnapshot takes over buffers, which are keyed by canonical path. Both arguments may be nil.
func NewSnapshot(buffers map[string]*source.File, watcher *Watcher) *Snapshot {
	return &Snapshot{Base: source.Disk{}, buffers: buffers, watcher: watcher, seen: map[Access]uint64{}}
}

func (s *Snapshot) record(access Access, outcome ...any) {
	hash := xxh3.HashString(fmt.Sprint(outcome...))
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seen[access] = hash
}

// Read implements source.FS. The file has its canonical path.
func (s *Snapshot) Read(path string) (*source.File, error) {
	once, _ := s.read.LoadOrStore(path, sync.OnceValues(func() (file *source.File, err error) {
		real := source.Canonical(path)
		s.watcher.add(Access{Path: path})
		s.watcher.add(Access{Path: real})
		if file = s.buffers[real]; file == nil {
			if file, err = s.Base.Read(real); err != nil {
				s.record(Access{Path: path}, err)
				return nil, err
			}
		}
		s.record(Access{Path: path}, real, xxh3.HashString(file.Text))
		return file, nil
	}))
	return once.(func() (*source.File, error))()
}

// List implements source.FS.
func (s *Snapshot) List(dir string) ([]source.Entry, error) {
	s.watcher.add(Access{dir, true})
	entries, err := s.Base.List(dir)
	s.record(Access{dir, true}, entries, err)
	return entries, err
}

// Seen returns a hash of the outcome of each access so far.
func (s *Snapshot) Seen() map[Access]uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.seen)
}

// Matches reports whether the accesses of another snapshot have the same outcome in this one.
func (s *Snapshot) Matches(seen map[Access]uint64) bool {
	for access := range seen {
		// Errors are outcomes too, and are recorded.
		if access.Folder {
			_, _ = s.List(access.Path)
		} else {
			_, _ = s.Read(access.Path)
		}
	}
	now := s.Seen()
	for access, hash := range seen {
		if now[access] != hash {
			return false
		}
	}
	return true
}
