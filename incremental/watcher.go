package incremental

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

// settleTime lets the events of one save or checkout arrive together.
const settleTime = 40 * time.Millisecond

// Watcher notices changes to whatever its snapshots read or listed. It watches folders, not files,
// so that it follows a save by rename.
type Watcher struct {
	events  *fsnotify.Watcher
	changed chan struct{}
	warn    func(error)

	mu sync.Mutex
	// wanted holds each access, and each folder above one as if it were a file.
	wanted  map[Access]bool
	watched map[string]bool
}

// NewWatcher starts a watcher. warn is told once if changes may be missed, as when the system's
// limit of watches is reached.
func NewWatcher(warn func(error)) (*Watcher, error) {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	var once sync.Once
	w := &Watcher{events: events, changed: make(chan struct{}, 1), wanted: map[Access]bool{}, watched: map[string]bool{},
		warn: func(err error) { once.Do(func() { warn(err) }) }}
	go w.listen()
	return w, nil
}

// Close stops the watcher.
func (w *Watcher) Close() error { return w.events.Close() }

// Wait returns nil after a change, once the disk has been quiet for a moment.
func (w *Watcher) Wait(ctx context.Context) error {
	var quiet <-chan time.Time
	for {
		select {
		case <-w.changed:
			quiet = time.After(settleTime)
		case <-quiet:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (w *Watcher) add(access Access) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.wanted[access] = true; access.Folder {
		w.watch(access.Path)
	}
	// Any folder on the way may be made, removed or swapped.
	for path := access.Path; filepath.Dir(path) != path; path = filepath.Dir(path) {
		w.wanted[Access{Path: path}] = true
		w.watch(filepath.Dir(path))
	}
}

func (w *Watcher) watch(dir string) {
	if w.watched[dir] {
		return
	}
	err := w.events.Add(dir)
	if w.watched[dir] = err == nil; err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) && !errors.Is(err, fsnotify.ErrClosed) {
		w.warn(err)
	}
}

func (w *Watcher) listen() {
	for {
		select {
		case event, open := <-w.events.Events:
			if !open {
				return
			}
			if !w.matters(event) {
				continue
			}
		case _, open := <-w.events.Errors: // events were lost, so anything may have changed
			if !open {
				return
			}
		}
		select {
		case w.changed <- struct{}{}:
		default:
		}
	}
}

func (w *Watcher) matters(event fsnotify.Event) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	path := filepath.Clean(event.Name)
	if event.Has(fsnotify.Remove|fsnotify.Rename) && w.watched[path] {
		for dir := range w.watched {
			if dir == path || strings.HasPrefix(dir, path+string(filepath.Separator)) {
				_ = w.events.Remove(dir) // it may have gone with its folder
				delete(w.watched, dir)
			}
		}
	}
	if w.wanted[Access{Path: path}] {
		return event.Op != fsnotify.Chmod
	}
	hidden := strings.HasPrefix(filepath.Base(path), ".")
	return w.wanted[Access{filepath.Dir(path), true}] && !hidden && event.Has(fsnotify.Create|fsnotify.Remove|fsnotify.Rename)
}
