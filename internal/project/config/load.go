package config

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"masklint/internal/source"
)

// Find returns the nearest configuration at or above dir.
func Find(files source.FS, dir string) (string, error) {
	for at := dir; ; at = filepath.Dir(at) {
		path := filepath.Join(at, FileName)
		if _, err := files.Read(path); !errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
		if at == filepath.Dir(at) {
			return "", fmt.Errorf("no %s in %s or above it", FileName, dir)
		}
	}
}

// Load reads and checks a configuration.
func Load(files source.FS, path string) (*Config, error) {
	file, err := files.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(file)
}

// byteOrderMark may start an editor's buffer. A file from the disk has lost it.
const byteOrderMark = "\ufeff"

// startOf is the offset at which a file's TOML starts.
func startOf(file *source.File) int {
	return len(file.Text) - len(strings.TrimPrefix(file.Text, byteOrderMark))
}

// withoutMark puts spaces in place of that mark, so that all offsets stay.
func withoutMark(file *source.File) string {
	return strings.Repeat(" ", startOf(file)) + file.Text[startOf(file):]
}

// Parse checks the text of a configuration.
func Parse(file *source.File) (*Config, error) {
	c := &Config{file: file}
	decoder := toml.NewDecoder(strings.NewReader(withoutMark(file))).DisallowUnknownFields()
	if err := decoder.Decode(c); err != nil {
		return nil, placeDecodeError(file, err)
	}
	c.places = findPlaces(file)
	if len(c.Targets) == 0 {
		return nil, source.Errorf(file.Line(0), "no [[target]]: there is nothing to check")
	}
	var errs []error
	for i, t := range c.Targets {
		t.path = fmt.Sprintf("/target/%d", i)
		t.places = c.places
		if t.Sources != nil {
			t.ownSources = &Config{Sources: *t.Sources, file: file, path: t.path, places: c.places}
		}
		if t.Name == "" {
			t.Name = t.Top
		}
		if slices.ContainsFunc(c.Targets[:i], func(other *Target) bool { return other.Name == t.Name }) {
			errs = append(errs, source.Errorf(t.At("name"), "two targets are named %q; give one a name", t.Name))
		}
		errs = append(errs, t.check())
	}
	return c, errors.Join(errs...)
}
