package incremental

import (
	"context"

	"masklint/incremental/internal/watch"
)

// Watcher notices changes to whatever its snapshots read or listed.
type Watcher struct{ disk *watch.Watcher }

// NewWatcher starts a watcher. Where the system will not watch a folder, that is polled, and warn is told why, once.
func NewWatcher(warn func(error)) *Watcher { return &Watcher{disk: watch.New(warn)} }

// Close stops the watcher.
func (w *Watcher) Close() error { return w.disk.Close() }

// Wait returns nil after a change, once the disk has been quiet for a moment.
func (w *Watcher) Wait(ctx context.Context) error { return w.disk.Wait(ctx) }

// add does nothing for the nil watcher.
func (w *Watcher) add(access Access) {
	if w != nil {
		w.disk.Add(watch.Access{Path: access.Path, Folder: access.Folder, Link: access.Link})
	}
}
