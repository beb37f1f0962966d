package filelist

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"masklint/internal/source"
)

var globSyntax = regexp.MustCompile(`[][*?{}\\]`)

// EscapePattern returns the pattern that matches just one path.
func EscapePattern(path string) string { return globSyntax.ReplaceAllString(path, `\$0`) }

// maxGlobDepth is the number of folders through which ** descends.
const maxGlobDepth = 24

// glob returns the canonical paths of the files that match a pattern.
func (r *resolver) glob(pattern Value) []string {
	fixed, rest := doublestar.SplitPattern(filepath.ToSlash(r.expand(pattern)))
	search := &globSearch{
		files:     r.files,
		root:      source.Resolve(r.Dir, fixed),
		pattern:   rest,
		recursive: strings.Contains(rest, "**"),
		followed:  map[string]bool{},
	}
	depth := strings.Count(rest, "/")
	if search.recursive {
		depth = maxGlobDepth
	}
	search.walk("", source.RealPath(r.files, search.root), depth)
	if search.found == nil {
		r.fail(pattern.At, "no file matches %s", pattern.Text)
	}
	return search.found
}

// globSearch looks below root for the files that match a pattern.
type globSearch struct {
	files     source.FS
	root      string
	pattern   string
	recursive bool
	// followed holds the folders that have been entered through a link.
	followed map[string]bool
	found    []string
}

// walk searches a folder, which is named from the root, and depth levels below it.
func (s *globSearch) walk(folder, canonical string, depth int) {
	entries, _ := s.files.List(filepath.Join(s.root, folder)) // reported as no match
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name)
		path := filepath.Join(canonical, entry.Name)
		if entry.Link {
			path = source.RealPath(s.files, path)
		}
		if !entry.Dir {
			if doublestar.MatchUnvalidated(s.pattern, filepath.ToSlash(name)) {
				s.found = append(s.found, path)
			}
			continue
		}
		// Links may lead upward, or round in a ring.
		endless := s.recursive && entry.Link && (s.followed[path] || source.Within(canonical, path))
		if depth == 0 || strings.HasPrefix(entry.Name, ".") || endless {
			continue
		}
		if entry.Link {
			s.followed[path] = true
		}
		s.walk(name, path, depth-1)
	}
}
