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
	"slices"
	"strings"

	"masklint/internal/source"
)

// Index is a source.FS. What lies outside the repository, or in a submodule, comes from the disk.
type Index struct {
	// Changed lists what differs from HEAD. A deletion could affect anything, so it counts as the root.
	Changed []string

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
	x := &Index{root: source.Canonical(strings.TrimSuffix(root, "\n")), Changed: []string{}, blobs: map[string]string{}, folders: map[string]map[string]source.Entry{}}
	entries, listErr := git(ctx, "ls-files", "--stage", "--full-name", "-z", ":/")
	changes, diffErr := git(ctx, "diff", "--cached", "--name-status", "--no-renames", "--no-relative", "-z")
	for entry := range strings.SplitSeq(entries, "\x00") {
		if info, name, ok := strings.Cut(entry, "\t"); ok {
			x.add(source.Resolve(x.root, name), strings.Fields(info))
		}
	}
	for fields := strings.Split(changes, "\x00"); len(fields) >= 2; fields = fields[2:] {
		if fields[0] == "D" {
			fields[1] = "."
		}
		x.Changed = append(x.Changed, source.Canonical(source.Resolve(x.root, fields[1])))
	}
	return x, errors.Join(listErr, diffErr)
}

func (x *Index) add(path string, info []string) {
	entry := source.Entry{Link: info[0] == "120000"}
	if info[0] == "160000" {
		x.submodules, entry.Dir = append(x.submodules, path), true
	} else if entry.Link {
		_, err := source.Disk{}.List(path)
		entry.Dir = err == nil
	}
	for x.blobs[path] = info[1]; path != x.root; path, entry = filepath.Dir(path), (source.Entry{Dir: true}) {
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
