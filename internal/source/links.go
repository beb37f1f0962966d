package source

import (
	"path/filepath"
	"slices"
	"strings"
)

// maxLinks bounds the links that one path may pass through, which a ring would make endless.
const maxLinks = 255

// RealPath resolves the symbolic links in an absolute path as files has them, so that one file has
// one name. What does not exist keeps its name. So does a path that leads round a ring of links,
// which then cannot be read.
func RealPath(files FS, path string) string {
	resolved, rest := splitPath(path)
	for links := 0; len(rest) > 0; {
		// No link is left in resolved, so Join is right about "..".
		next := filepath.Join(resolved, rest[0])
		rest = rest[1:]
		target, isLink := files.Link(next)
		if !isLink {
			resolved = next
			continue
		}
		links++
		if links > maxLinks {
			return path
		}
		root, names := splitPath(target)
		if root != "" {
			resolved = root
		}
		rest = slices.Concat(names, rest)
	}
	return resolved
}

// splitPath returns the root of a path, which is empty for a relative one, and the names below it.
func splitPath(path string) (root string, names []string) {
	const separator = string(filepath.Separator)
	path = filepath.FromSlash(path)
	volume := filepath.VolumeName(path)
	if filepath.IsAbs(path) {
		root = volume + separator
	}
	names = strings.Split(path[len(volume):], separator)
	return root, slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// Canonical is the real path on the disk of a name that comes from the command line or an editor.
// No cache or watcher learns of the links on the way, so a path that stands in the user's files
// goes through RealPath instead.
func Canonical(path string) string {
	// On Windows this also settles the case of each name.
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil {
		return RealPath(Disk{}, path)
	}
	return resolved
}
