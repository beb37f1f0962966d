package gitindex

import (
	"fmt"
	"path/filepath"
	"strings"
	"sync"

	"masklint/internal/source"
)

type kind int

const (
	folderKind kind = iota
	fileKind
	linkKind
	// ignoredKind is a path in the work tree, with all below it, that only the disk has.
	ignoredKind
	outsideKind
)

// node is one path of a tree.
type node struct {
	kind kind
	// repository holds the blob of a file or link.
	repository *Repository
	blob       string
	children   map[string]*node
	// load, if not nil, fills in a submodule. Most are never looked into.
	load func() error
}

func newFolder() *node { return &node{kind: folderKind, children: map[string]*node{}} }

// namesBelow splits a path into the names that lead to it from root.
func namesBelow(root, path string) []string {
	if path == root {
		return nil
	}
	return strings.Split(source.Relative(root, path), "/")
}

// fill puts a listing, and what git ignores on the disk, into the node of a repository's root.
func (n *node) fill(r *Repository, objects listing) error {
	for path, held := range objects {
		parent := n.makeFolders(r.root, filepath.Dir(path))
		if parent == nil {
			return fmt.Errorf("git holds %s below a file", path)
		}
		parent.children[filepath.Base(path)] = newNode(r, path, held)
	}
	ignored, err := r.ignored()
	for _, path := range ignored {
		n.addIgnored(r.root, path)
	}
	return err
}

func newNode(r *Repository, path string, held object) *node {
	switch held.mode {
	case linkMode:
		return &node{kind: linkKind, repository: r, blob: held.id}
	case submoduleMode:
		n := newFolder()
		n.load = sync.OnceValue(func() error { return n.loadSubmodule(r, path, held.id) })
		return n
	}
	return &node{kind: fileKind, repository: r, blob: held.id}
}

func (n *node) loadSubmodule(above *Repository, root, commit string) error {
	r := above.submodule(root)
	if r == nil {
		// It is not checked out. Its folder is empty, or holds files that git knows nothing of.
		n.addIgnoredBelow(root, root)
		return nil
	}
	objects, err := r.listCommit(commit)
	if err != nil {
		return fmt.Errorf("submodule %s: %w", root, err)
	}
	return n.fill(r, objects)
}

// isPlainFolder is false for a submodule, whose children are its own repository's to name.
func (n *node) isPlainFolder() bool { return n.kind == folderKind && n.load == nil }

// makeFolders returns the node of dir, or nil if something other than a folder is in the way.
func (n *node) makeFolders(root, dir string) *node {
	for _, name := range namesBelow(root, dir) {
		if n.children[name] == nil {
			n.children[name] = newFolder()
		}
		n = n.children[name]
		if !n.isPlainFolder() {
			return nil
		}
	}
	return n
}

// addIgnored lets a path of the disk show through, except where git holds something.
func (n *node) addIgnored(root, path string) {
	parent, name := n.makeFolders(root, filepath.Dir(path)), filepath.Base(path)
	switch {
	case parent == nil || path == root:
	case parent.children[name] == nil:
		parent.children[name] = &node{kind: ignoredKind}
	case parent.children[name].isPlainFolder():
		n.addIgnoredBelow(root, path)
	}
}

func (n *node) addIgnoredBelow(root, dir string) {
	entries, _ := source.Disk{}.List(dir) // what is no folder on the disk has nothing to add
	for _, entry := range entries {
		n.addIgnored(root, filepath.Join(dir, entry.Name))
	}
}
