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

// glob returns the canonical paths of the files that match a pattern, taking a relative one from dir.
func (r *resolver) glob(dir string, pattern Value) []string {
	pattern.Text = filepath.ToSlash(pattern.Text)
	fixed, rest := doublestar.SplitPattern(r.expandPattern(pattern))
	search := &globSearch{
		files:     r.files,
		root:      source.Resolve(dir, fixed),
		pattern:   rest,
		recursive: strings.Contains(rest, "**"),
		followed:  map[string]bool{},
	}
	depth := strings.Count(rest, "/")
	if search.recursive {
		depth = maxGlobDepth
	}
	search.walk("", source.RealPath(r.files, search.root), depth)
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
			if doublestar.MatchUnvalidated(s.pattern, filepath.ToSlash(name)) && !s.passesOver(entry.Name) {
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

// sideFile matches the locks, backups and notes that editors, merges and systems leave beside a file.
var sideFile = regexp.MustCompile(`^(?:\.[#_~]|\.nfs|\.goutputstream|#.*#$|~\$|flycheck_)|` +
	`^(?:\.DS_Store|\.directory|\.git\w+|Thumbs\.db|desktop\.ini)$|` +
	`(?:~|\.(?:sw[a-p]|kate-swp|bak|orig|rej|tmp)|Zone\.Identifier|___jb_\w+)$|` +
	`(?:_flymake|_(?:BACKUP|BASE|LOCAL|REMOTE)_\d{3,})\.\w+$`)

// passesOver leaves out a side file, unless the pattern spells out its name.
func (s *globSearch) passesOver(name string) bool {
	return sideFile.MatchString(name) && !strings.HasSuffix("/"+s.pattern, "/"+EscapePattern(name))
}
