package source

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// MaxFileSize bounds any one file that is read.
const MaxFileSize = 256 << 20

// FS is one consistent view of the user's files. Paths are absolute. Whatever a report depends on
// must come through it, or a cached report would outlive a change.
type FS interface {
	// Read returns an error that wraps fs.ErrNotExist for a missing file.
	Read(path string) (*File, error)
	// List returns the entries of a folder, sorted by name.
	List(dir string) ([]Entry, error)
	// Link returns the text of a symbolic link. No folder above path is itself a link.
	Link(path string) (target string, isLink bool)
	// Variable returns a variable of the environment, such as a path or a filelist may use.
	Variable(name string) (value string, isSet bool)
}

// Entry is a name in a folder.
type Entry struct {
	Name string
	Dir  bool
	Link bool
}

// Disk is the FS of the machine.
type Disk struct{}

// statRegular refuses a pipe or a device, whose opening could block for ever.
func statRegular(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	return info, err
}

// Read implements FS.
func (Disk) Read(path string) (*File, error) {
	info, err := statRegular(path)
	if err != nil {
		return nil, err
	}
	if info.Size() > MaxFileSize {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, MaxFileSize>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Decode(path, data)
}

// List implements FS.
func (Disk) List(dir string) ([]Entry, error) {
	found, err := os.ReadDir(dir)
	entries := make([]Entry, len(found))
	for i, e := range found {
		entries[i] = Entry{Name: e.Name(), Dir: e.IsDir(), Link: e.Type()&fs.ModeSymlink != 0}
		if entries[i].Link {
			info, err := os.Stat(filepath.Join(dir, e.Name()))
			entries[i].Dir = err == nil && info.IsDir()
		}
	}
	return entries, err
}

// Link implements FS.
func (Disk) Link(path string) (target string, isLink bool) {
	target, err := os.Readlink(path)
	return target, err == nil
}

// Variable implements FS.
func (Disk) Variable(name string) (value string, isSet bool) { return os.LookupEnv(name) }

// Resolve makes path absolute, taking a relative one from dir.
func Resolve(dir, path string) string {
	path = filepath.FromSlash(path)
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}

// Relative writes path as seen from dir, with forward slashes.
func Relative(dir, path string) string {
	if rel, err := filepath.Rel(dir, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

// Within reports whether path is dir, or lies below it.
func Within(path, dir string) bool {
	const separator = string(filepath.Separator)
	return path == dir || strings.HasPrefix(path, strings.TrimSuffix(dir, separator)+separator)
}
