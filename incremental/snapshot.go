package incremental

import (
	"sync"

	"masklint/internal/source"
)

// Snapshot is the files at one moment: open buffers over the disk. Each file is read once, so all
// that is derived from a snapshot agrees.
type Snapshot struct {
	source.Disk
	buffers map[string]*source.File
	read    sync.Map // of path to func() (*source.File, error)
}

// NewSnapshot takes over buffers, which are keyed by canonical path.
func NewSnapshot(buffers map[string]*source.File) *Snapshot { return &Snapshot{buffers: buffers} }

// Read implements source.FS.
func (s *Snapshot) Read(path string) (*source.File, error) {
	if buffer := s.buffers[path]; buffer != nil {
		return buffer, nil
	}
	once, _ := s.read.LoadOrStore(path, sync.OnceValues(func() (*source.File, error) { return s.Disk.Read(path) }))
	return once.(func() (*source.File, error))()
}
