package gitindex

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Change is two states of a repository's files.
type Change struct {
	After *Tree
	// Before is nil if there is nothing to compare with, as for the first commit.
	Before *Tree
}

// Staged returns the change that a commit would make now.
func (r *Repository) Staged() (*Change, error) {
	objects, err := r.listIndex()
	if err != nil {
		return nil, err
	}
	after, err := r.newTree(objects, "staged")
	if err != nil {
		return nil, err
	}
	return &Change{After: after, Before: r.earlierTree("HEAD")}, nil
}

// Between returns the change that one revision has made since it parted from another.
func (r *Repository) Between(from, to string) (*Change, error) {
	fromID, err := r.commitID(from)
	if err != nil {
		return nil, err
	}
	toID, err := r.commitID(to)
	if err != nil {
		return nil, err
	}
	after, err := r.commitTree(toID)
	if err != nil {
		return nil, err
	}
	base, err := r.git.run("merge-base", fromID, toID)
	if err != nil {
		// They have no history in common, or the clone is too shallow to show it.
		base = fromID
	}
	return &Change{After: after, Before: r.earlierTree(base)}, nil
}

func (r *Repository) commitID(revision string) (string, error) {
	if !strings.HasPrefix(revision, "-") {
		id, err := r.git.run("rev-parse", "--quiet", "--verify", revision+"^{commit}")
		if err == nil {
			return id, nil
		}
	}
	return "", fmt.Errorf("git has no commit %q", revision)
}

func (r *Repository) commitTree(id string) (*Tree, error) {
	objects, err := r.listCommit(id)
	if err != nil {
		return nil, err
	}
	return r.newTree(objects, "in commit "+id)
}

// earlierTree returns nil for a revision that cannot be read, which is safe: all then counts as new.
func (r *Repository) earlierTree(revision string) *Tree {
	tree, err := r.commitTree(revision)
	if err != nil {
		return nil
	}
	tree.earlier = true
	return tree
}

// Paths lists, in order, what the change adds or alters.
func (c *Change) Paths() []string {
	paths := slices.Sorted(maps.Keys(c.After.objects))
	return slices.DeleteFunc(paths, func(path string) bool { return !c.touches(path) })
}

func (c *Change) touches(path string) bool {
	var before object
	if c.Before != nil {
		before = c.Before.objects[path]
	}
	return c.After.objects[path] != before
}
