package gitindex

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"masklint/internal/source"
)

// Tree is the files of the index or of a commit, as a source.FS. A submodule is at the commit that
// the tree names. What git ignores, or lies outside the repository, comes from the disk; a file
// that is merely untracked is not there.
type Tree struct {
	root    string
	top     *node
	objects listing
	// absence says of a missing file why it is missing.
	absence string
	// earlier is set for the state before a change. What an ignored file held then is not known, so
	// that reading one fails, and no target that rests on it is taken to be unchanged.
	earlier bool

	mu      sync.Mutex
	failure error
}

func (r *Repository) newTree(objects listing, absence string) (*Tree, error) {
	t := &Tree{root: r.root, top: newFolder(), objects: objects, absence: absence}
	return t, t.top.fill(r, objects)
}

// Err returns the first thing that could not be found out. A glob passes over a folder that it
// cannot list, and a link has no way to fail, so what was read stands only while this is nil.
func (t *Tree) Err() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.failure
}

func (t *Tree) fail(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.failure == nil {
		t.failure = err
	}
}

func (t *Tree) childrenOf(n *node) map[string]*node {
	if n.load != nil {
		t.fail(n.load())
	}
	return n.children
}

// find returns the node of a real path, or nil.
func (t *Tree) find(path string) *node {
	if !source.Within(path, t.root) {
		return &node{kind: outsideKind}
	}
	n := t.top
	for _, name := range namesBelow(t.root, path) {
		if n == nil || n.kind == ignoredKind {
			break
		}
		n = t.childrenOf(n)[name]
	}
	return n
}

func (n *node) onDisk() bool { return n.kind == ignoredKind || n.kind == outsideKind }

func (t *Tree) missing(path string) error {
	return fmt.Errorf("%s is not %s: %w", path, t.absence, fs.ErrNotExist)
}

func (t *Tree) readBlob(n *node, path string) ([]byte, error) {
	data, err := n.repository.blobs.read(n.blob)
	if err == nil {
		return data, nil
	}
	err = fmt.Errorf("%s: %w", path, err)
	if !errors.Is(err, errTooLarge) {
		t.fail(err)
	}
	return nil, err
}

// findFile returns the node of a real path that can be read.
func (t *Tree) findFile(path string) (*node, error) {
	n := t.find(path)
	switch {
	case n == nil:
		return nil, t.missing(path)
	case n.kind == ignoredKind && t.earlier:
		return nil, unknownEarlier(path)
	case n.kind != fileKind && !n.onDisk():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	return n, nil
}

// Read implements source.FS.
func (t *Tree) Read(path string) (*source.File, error) {
	path = source.RealPath(t, path)
	n, err := t.findFile(path)
	if err != nil {
		return nil, err
	}
	if n.onDisk() {
		return source.Disk{}.Read(path)
	}
	data, err := t.readBlob(n, path)
	if err != nil {
		return nil, err
	}
	return source.Decode(path, data)
}

// Link implements source.FS.
func (t *Tree) Link(path string) (target string, isLink bool) {
	n := t.find(path)
	target, isLink = t.readLink(n, path)
	if isLink && n.kind == ignoredKind && t.earlier {
		t.fail(unknownEarlier(path))
	}
	return target, isLink
}

func unknownEarlier(path string) error {
	return fmt.Errorf("git ignores %s, so its earlier state is not known", path)
}

func (t *Tree) readLink(n *node, path string) (target string, isLink bool) {
	switch {
	case n == nil:
		return "", false
	case n.onDisk():
		return source.Disk{}.Link(path)
	case n.kind != linkKind:
		return "", false
	}
	data, err := t.readBlob(n, path)
	return string(data), err == nil
}

// List implements source.FS.
func (t *Tree) List(dir string) ([]source.Entry, error) {
	dir = source.RealPath(t, dir)
	n := t.find(dir)
	switch {
	case n == nil:
		return nil, t.missing(dir)
	case n.onDisk():
		return source.Disk{}.List(dir)
	case n.kind != folderKind:
		return nil, fmt.Errorf("%s is not a folder", dir)
	}
	var entries []source.Entry
	for _, name := range slices.Sorted(maps.Keys(t.childrenOf(n))) {
		path := filepath.Join(dir, name)
		_, isLink := t.Link(path)
		if isLink {
			path = source.RealPath(t, path)
		}
		entries = append(entries, source.Entry{Name: name, Dir: t.isFolder(path), Link: isLink})
	}
	return entries, nil
}

func (t *Tree) isFolder(path string) bool {
	n := t.find(path)
	if n == nil {
		return false
	}
	if !n.onDisk() {
		return n.kind == folderKind
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Variable implements source.FS.
func (t *Tree) Variable(name string) (value string, isSet bool) { return source.Disk{}.Variable(name) }
