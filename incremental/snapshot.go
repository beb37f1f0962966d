package incremental

import (
	"fmt"
	"maps"
	"sync"

	"github.com/zeebo/xxh3"

	"masklint/internal/source"
)

// Snapshot is the files at one moment: open buffers over the disk. Each file, folder and link is
// looked at once, so all that is derived from a snapshot agrees.
type Snapshot struct {
	// Base is what lies under the buffers. It may be replaced before the first access.
	Base source.FS

	buffers map[string]*source.File
	// watcher, if not nil, is told of each path before it is read, so that no change slips between.
	watcher *Watcher

	files   memo[string, *source.File]
	folders memo[string, []source.Entry]
	links   memo[string, link]
	project project

	mu   sync.Mutex
	seen map[Access]uint64
}

// Access is a file that was read, a folder that was listed, a path that might have been a link, or
// a variable of the environment.
type Access struct {
	Path     string
	Folder   bool
	Link     bool
	Variable string
	// Prefix, if above 0, is the number of bytes that were asked of a file that was read as a stream.
	Prefix int64
}

type link struct {
	target string
	isLink bool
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
	path = source.RealPath(s, path)
	return s.files.get(path, func() (*source.File, error) {
		access := Access{Path: path}
		s.watcher.add(access)
		file, err := s.bufferOrBase(path)
		if err != nil {
			s.record(access, err)
			return nil, err
		}
		s.record(access, xxh3.HashString(file.Text))
		return file, nil
	})
}

func (s *Snapshot) bufferOrBase(path string) (*source.File, error) {
	if buffer := s.buffers[path]; buffer != nil {
		return buffer, nil
	}
	return s.Base.Read(path)
}

// List implements source.FS. The entries are shared, and must not be changed.
func (s *Snapshot) List(dir string) ([]source.Entry, error) {
	dir = source.RealPath(s, dir)
	return s.folders.get(dir, func() ([]source.Entry, error) {
		access := Access{Path: dir, Folder: true}
		s.watcher.add(access)
		entries, err := s.Base.List(dir)
		s.record(access, entries, err)
		return entries, err
	})
}

// Link implements source.FS.
func (s *Snapshot) Link(path string) (target string, isLink bool) {
	found, _ := s.links.get(path, func() (link, error) {
		access := Access{Path: path, Link: true}
		s.watcher.add(access)
		target, isLink := s.Base.Link(path)
		s.record(access, target)
		return link{target: target, isLink: isLink}, nil
	})
	return found.target, found.isLink
}

// Variable implements source.FS.
func (s *Snapshot) Variable(name string) (value string, isSet bool) {
	value, isSet = s.Base.Variable(name)
	s.record(Access{Variable: name}, isSet, value)
	return value, isSet
}

// failure returns what has gone wrong in a base that can fail as a whole, as git's can.
func (s *Snapshot) failure() error {
	if base, ok := s.Base.(interface{ Err() error }); ok {
		return base.Err()
	}
	return nil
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
		switch {
		case access.Variable != "":
			s.Variable(access.Variable)
		case access.Prefix > 0:
			s.readPrefix(access)
		case access.Link:
			s.Link(access.Path)
		case access.Folder:
			_, _ = s.List(access.Path)
		default:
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
