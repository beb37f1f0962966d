package gitindex

import (
	"os"
	"path/filepath"
)

// Root returns the top of the work tree that holds a folder, or else the folder itself. It needs no git,
// which a CI image may lack.
func Root(dir string) string {
	for at := dir; ; at = filepath.Dir(at) {
		if _, err := os.Lstat(filepath.Join(at, ".git")); err == nil {
			return at
		}
		if at == filepath.Dir(at) {
			return dir
		}
	}
}
