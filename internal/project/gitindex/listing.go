package gitindex

import (
	"fmt"
	"strings"

	"masklint/internal/source"
)

// Git's modes for what is not a regular file.
const (
	linkMode      = "120000"
	submoduleMode = "160000"
)

// object is what git holds at one path.
type object struct{ mode, id string }

// listing holds each object of the index or of a commit, by its absolute path.
type listing map[string]object

func (r *Repository) listIndex() (listing, error) {
	// Unlike ls-files, this leaves out what git add --intent-to-add has only announced.
	return r.compareWithNothing("diff-index", []string{"--cached", "--ita-invisible-in-index"})
}

func (r *Repository) listCommit(id string) (listing, error) {
	return r.compareWithNothing("diff-tree", []string{"-r"}, id)
}

// compareWithNothing lists objects as their difference from the empty tree.
func (r *Repository) compareWithNothing(command string, options []string, revision ...string) (listing, error) {
	emptyTree, err := r.git.run("hash-object", "-t", "tree", "--stdin")
	if err != nil {
		return nil, err
	}
	args := []string{command, "--raw", "-z", "--no-abbrev", "--no-renames", "--ignore-submodules=none"}
	args = append(args, options...)
	args = append(args, emptyTree)
	args = append(args, revision...)
	output, err := r.git.run(append(args, "--")...)
	if err != nil {
		return nil, err
	}
	return r.parseDifference(output)
}

func (r *Repository) parseDifference(output string) (listing, error) {
	const unmerged = "U"
	objects := listing{}
	for output != "" {
		var header, name string
		header, output, _ = strings.Cut(output, "\x00")
		name, output, _ = strings.Cut(output, "\x00")
		var before, after object
		var status string
		_, err := fmt.Sscan(header, &before.mode, &after.mode, &before.id, &after.id, &status)
		if err != nil {
			return nil, fmt.Errorf("git lists %q, which is not understood", header)
		}
		if status == unmerged {
			return nil, fmt.Errorf("%s has a merge conflict; resolve it, and stage the file", name)
		}
		objects[source.Resolve(r.root, name)] = after
	}
	return objects, nil
}

// listIgnored gives a folder as one path if git ignores all that is in it.
func (r *Repository) listIgnored() (paths []string, err error) {
	output, err := r.git.run("ls-files", "--others", "--ignored", "--exclude-standard", "--directory", "-z")
	for name := range strings.SplitSeq(output, "\x00") {
		if name != "" {
			paths = append(paths, source.Resolve(r.root, name))
		}
	}
	return paths, err
}
