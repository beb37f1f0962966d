// Package gitindex shows the files as they are staged for a commit.
package gitindex

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/source"
)

// Index is a source.FS. What lies outside the repository, or in a submodule, comes from the disk.
type Index struct {
	// Changed lists what differs from HEAD. A deletion could affect anything, so it counts as the root.
	Changed []string
	// Head is the last commit, if a changed file had directives there. A file that no longer sets a
	// macro is no longer read, so only that commit shows what the change reaches.
	Head *Index

	root       string
	blobs      map[string]string
	folders    map[string]map[string]source.Entry
	submodules []string
}

// git runs in the working directory, where a hook's GIT_INDEX_FILE is meant.
func git(ctx context.Context, args ...string) (string, error) {
	output, err := exec.CommandContext(ctx, "git", append([]string{"-c", "core.fsmonitor=false"}, args...)...).Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("git %s: %s", args[0], strings.TrimSpace(string(failed.Stderr)))
	}
	return string(output), err
}

// Open reads the index of the repository round the working directory.
func Open(ctx context.Context) (*Index, error) {
	root, err := git(ctx, "rev-parse", "--show-toplevel")
	if err != nil {
		return nil, err
	}
	entries, listErr := git(ctx, "ls-files", "--stage", "--full-name", "-z", ":/")
	changes, diffErr := git(ctx, "diff", "--cached", "--name-status", "--no-renames", "--no-relative", "-z")
	x := newIndex(source.Canonical(strings.TrimSuffix(root, "\n")), entries, 1)
	for fields := strings.Split(changes, "\x00"); len(fields) >= 2; fields = fields[2:] {
		if fields[0] == "D" {
			fields[1] = "."
		}
		x.Changed = append(x.Changed, source.Canonical(source.Resolve(x.root, fields[1])))
	}
	tree, _ := git(ctx, "ls-tree", "-r", "--full-tree", "-z", "HEAD") // before the first commit there is none
	head := newIndex(x.root, tree, 2)
	if slices.ContainsFunc(x.Changed, func(path string) bool {
		file, err := head.Read(path)
		return err == nil && directive.MatchString(file.Text)
	}) {
		x.Head = head
	}
	return x, errors.Join(listErr, diffErr)
}

var directive = regexp.MustCompile("`(define|undef|include)")

// newIndex reads a listing of git's, in which each entry starts with its mode and has its blob in that field.
func newIndex(root, listing string, blobField int) *Index {
	x := &Index{root: root, Changed: []string{}, blobs: map[string]string{}, folders: map[string]map[string]source.Entry{}}
	for entry := range strings.SplitSeq(listing, "\x00") {
		if info, name, ok := strings.Cut(entry, "\t"); ok {
			x.add(source.Resolve(root, name), strings.Fields(info)[0], strings.Fields(info)[blobField])
		}
	}
	return x
}

func (x *Index) add(path, mode, blob string) {
	entry := source.Entry{Link: mode == "120000"}
	if mode == "160000" {
		x.submodules, entry.Dir = append(x.submodules, path), true
	} else if entry.Link {
		_, err := source.Disk{}.List(path)
		entry.Dir = err == nil
	}
	for x.blobs[path] = blob; path != x.root; path, entry = filepath.Dir(path), (source.Entry{Dir: true}) {
		dir := filepath.Dir(path)
		if x.folders[dir] == nil {
			x.folders[dir] = map[string]source.Entry{}
		}
		entry.Name = filepath.Base(path)
		x.folders[dir][entry.Name] = entry
	}
}

func (x *Index) onDisk(path string) bool {
	return !source.Within(path, x.root) || slices.ContainsFunc(x.submodules, func(dir string) bool { return source.Within(path, dir) })
}

// Read implements source.FS.
func (x *Index) Read(path string) (*source.File, error) {
	if x.onDisk(path) {
		return source.Disk{}.Read(path)
	}
	if x.blobs[path] == "" {
		return nil, fmt.Errorf("%s is not staged: %w", path, fs.ErrNotExist)
	}
	data, err := git(context.Background(), "cat-file", "blob", x.blobs[path])
	if err != nil {
		return nil, err
	}
	return source.Decode(path, []byte(data))
}

// List implements source.FS.
func (x *Index) List(dir string) ([]source.Entry, error) {
	if dir = source.Canonical(dir); x.onDisk(dir) {
		return source.Disk{}.List(dir)
	}
	return slices.SortedFunc(maps.Values(x.folders[dir]), func(a, b source.Entry) int { return strings.Compare(a.Name, b.Name) }), nil
}

// Link implements source.FS.
func (x *Index) Link(path string) (target string, isLink bool) {
	if x.onDisk(path) {
		return source.Disk{}.Link(path)
	}
	if !x.folders[filepath.Dir(path)][filepath.Base(path)].Link {
		return "", false
	}
	target, err := git(context.Background(), "cat-file", "blob", x.blobs[path])
	return target, err == nil
}

// Variable implements source.FS.
func (x *Index) Variable(name string) (value string, isSet bool) { return source.Disk{}.Variable(name) }
