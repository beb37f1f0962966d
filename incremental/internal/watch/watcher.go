// Package watch notices changes on disk.
package watch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"

	"masklint/internal/source"
)

// settleTime lets the events of one save or checkout arrive together.
const settleTime = 40 * time.Millisecond

const pollInterval = time.Second

// Access is a file, unless it is a folder that was listed, or a path that might have been a link.
type Access struct {
	Path         string
	Folder, Link bool
}

// Watcher notices changes to whatever was added to it. It watches folders, not files,
// so that it follows a save by rename.
type Watcher struct {
	events  *fsnotify.Watcher
	changed chan struct{}
	warn    func(error)

	mu sync.Mutex
	// wanted holds each access, and each folder above one as if it were a file.
	wanted  map[Access]bool
	watched map[string]bool
	// polled holds the last stamp of each access that no watch covers.
	polled map[Access]string
	remote map[string]bool
	// refusal, if not nil, is why nothing can be watched.
	refusal error
}

// New starts a watcher. Folders that the system will not watch, as when its limit of
// watches is reached, are polled; then warn is told why, once. Those on a network are polled too.
func New(warn func(error)) *Watcher {
	var once sync.Once
	w := &Watcher{
		changed: make(chan struct{}, 1),
		warn:    func(err error) { once.Do(func() { warn(err) }) },
		wanted:  map[Access]bool{},
		watched: map[string]bool{},
		polled:  map[Access]string{},
		remote:  map[string]bool{},
	}
	w.events, w.refusal = fsnotify.NewWatcher()
	if w.refusal == nil {
		go w.listen()
	}
	return w
}

// Close stops the watcher.
func (w *Watcher) Close() error {
	if w.events == nil {
		return nil
	}
	return w.events.Close()
}

// Wait returns nil after a change, once the disk has been quiet for a moment.
func (w *Watcher) Wait(ctx context.Context) error {
	var quiet <-chan time.Time
	for {
		select {
		case <-w.changed:
			quiet = time.After(settleTime)
		case <-time.After(pollInterval):
			changed := w.poll()
			if changed {
				return nil
			}
		case <-quiet:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Add follows one more access.
func (w *Watcher) Add(access Access) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.wanted[access] = true
	covered := true
	if access.Folder {
		covered = w.watch(access.Path)
	}
	// Any folder on the way may be made, removed or swapped.
	for path := access.Path; filepath.Dir(path) != path; path = filepath.Dir(path) {
		w.wanted[Access{Path: path}] = true
		watched := w.watch(filepath.Dir(path))
		covered = covered && watched
	}
	dir := filepath.Dir(access.Path)
	if _, known := w.remote[dir]; !known {
		w.remote[dir] = isRemote(dir)
	}
	if _, known := w.polled[access]; (!covered || w.remote[dir]) && !known {
		w.polled[access] = stamp(access)
	}
}

// watch reports false if the system refuses. A folder that is missing is seen from the one above.
func (w *Watcher) watch(dir string) bool {
	if w.watched[dir] {
		return true
	}
	err := w.refusal
	if err == nil {
		err = w.events.Add(dir)
	}
	switch {
	case err == nil:
		w.watched[dir] = true
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission), errors.Is(err, fsnotify.ErrClosed):
	default:
		w.warn(err)
		return false
	}
	return true
}

func stamp(access Access) string {
	if access.Link {
		target, _ := source.Disk{}.Link(access.Path)
		return target
	}
	info, err := os.Stat(access.Path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}

func (w *Watcher) poll() (changed bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for access, last := range w.polled {
		w.polled[access] = stamp(access)
		changed = changed || w.polled[access] != last
	}
	return changed
}

func (w *Watcher) listen() {
	for {
		select {
		case event, open := <-w.events.Events:
			if !open {
				return
			}
			w.forgetRemoved(event)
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

// forgetRemoved drops the watches of a folder that has gone, so that one in its place is watched anew.
func (w *Watcher) forgetRemoved(event fsnotify.Event) {
	w.mu.Lock()
	defer w.mu.Unlock()
	path := filepath.Clean(event.Name)
	if !event.Has(fsnotify.Remove|fsnotify.Rename) || !w.watched[path] {
		return
	}
	for dir := range w.watched {
		if source.Within(dir, path) {
			_ = w.events.Remove(dir) // it may have gone with its folder
			delete(w.watched, dir)
		}
	}
}

func (w *Watcher) matters(event fsnotify.Event) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	path := filepath.Clean(event.Name)
	nameChanged := event.Has(fsnotify.Create | fsnotify.Remove | fsnotify.Rename)
	if w.wanted[Access{Path: path}] {
		// Some systems report a write to a folder for each change in it, and a truncated file as Chmod.
		return nameChanged || !w.watched[path]
	}
	hidden := strings.HasPrefix(filepath.Base(path), ".")
	return nameChanged && !hidden && w.wanted[Access{Path: filepath.Dir(path), Folder: true}]
}
