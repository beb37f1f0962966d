package toolchain

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

const (
	// lockRetry is how often an installation asks for the lock that another process holds.
	lockRetry = 100 * time.Millisecond
	// partialSuffix ends the name of what is still being made.
	partialSuffix = ".partial"
)

// installed returns the folder of a package, or "". A folder only ever appears whole, by a rename.
func (t *Toolchain) installed(p pin) string {
	for _, root := range []string{bundledDir(), t.Dir} {
		if dir := filepath.Join(root, p.folder()); root != "" && exists(dir) {
			return dir
		}
	}
	return ""
}

// bundledDir is where a release archive keeps its toolchain: beside the program.
func bundledDir() string {
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err != nil {
		return ""
	}
	return filepath.Join(filepath.Dir(self), "toolchain")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (t *Toolchain) ensure(ctx context.Context, p pin) (string, error) {
	if dir := t.installed(p); dir != "" {
		return dir, nil
	}
	if err := t.install(ctx, p); err != nil {
		return "", fmt.Errorf("install %s into %s: %w", p.title, t.Dir, err)
	}
	return filepath.Join(t.Dir, p.folder()), nil
}

// lock waits until no other process is making something in the toolchain's folder.
func (t *Toolchain) lock(ctx context.Context, path string) (*flock.Flock, error) {
	if err := os.MkdirAll(t.Dir, 0o755); err != nil {
		return nil, err
	}
	lock := flock.New(path + ".lock")
	_, err := lock.TryLockContext(ctx, lockRetry)
	return lock, err
}

func (t *Toolchain) install(ctx context.Context, p pin) error {
	final := filepath.Join(t.Dir, p.folder())
	lock, err := t.lock(ctx, final)
	if err != nil {
		return err
	}
	defer lock.Close()
	if exists(final) {
		return nil
	}
	// Under the lock, a partial folder can only be left from an interrupted run.
	partial := final + partialSuffix
	if err := os.RemoveAll(partial); err != nil {
		return err
	}
	if err := os.Mkdir(partial, 0o755); err != nil {
		return err
	}
	defer os.RemoveAll(partial)

	t.report("installing " + p.title + " (" + p.spec() + ")")
	defer t.installing.Store("")
	archive, err := download(ctx, p, partial)
	if err != nil {
		return err
	}
	unpacked := filepath.Join(partial, "unpacked")
	if err := unpack(archive, unpacked, p.folders); err != nil {
		return err
	}
	return os.Rename(unpacked, final)
}

// download goes through the user's npm, so that their registry settings hold. It runs in an empty
// folder, away from any project's .npmrc, and runs no package script.
func download(ctx context.Context, p pin, dir string) ([]byte, error) {
	npm := exec.CommandContext(ctx, "npm", "pack", "--ignore-scripts", "--loglevel=error", "--prefix", dir, p.spec())
	npm.Dir = dir
	npm.WaitDelay = time.Second
	if output, err := npm.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("npm pack: %w\n%s", err, bytes.TrimSpace(output))
	}
	name := strings.NewReplacer("@", "", "/", "-").Replace(p.name) + "-" + p.version + ".tgz"
	archive, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		return nil, err
	}
	sum := sha512.Sum512(archive)
	if got := "sha512-" + base64.StdEncoding.EncodeToString(sum[:]); got != p.integrity {
		return nil, fmt.Errorf("integrity check failed: got %s, want %s", got, p.integrity)
	}
	return archive, nil
}

// unpack extracts the given folders of an npm archive, and its top-level files, licences among them.
func unpack(archive []byte, dir string, folders []string) error {
	plain, err := gzip.NewReader(bytes.NewReader(archive))
	if err != nil {
		return err
	}
	files := tar.NewReader(plain)
	for {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		name := strings.TrimPrefix(header.Name, "package/")
		folder, _, nested := strings.Cut(name, "/")
		if header.Typeflag != tar.TypeReg || !filepath.IsLocal(name) || nested && !slices.Contains(folders, folder) {
			continue
		}
		if err := writeFile(filepath.Join(dir, name), files, header.FileInfo().Mode().Perm()); err != nil {
			return err
		}
	}
}

func writeFile(path string, content io.Reader, mode os.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, mode|0o644)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Sync(), file.Close())
}
