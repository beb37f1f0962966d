// Package testkit gives tests and benchmarks their tools and their public designs.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// Must fails a test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// root is found before any test can leave the folder of its package.
var root = findRoot()

func findRoot() string {
	folder, _ := os.Getwd()
	for folder != filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			break
		}
		folder = filepath.Dir(folder)
	}
	return folder
}

// Path returns a path below the repository's root.
func Path(parts ...string) string { return filepath.Join(root, filepath.Join(parts...)) }

// Tool returns a program on PATH. Without it a test fails in CI, and elsewhere skips.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") == "" {
		t.Skipf("%s is not installed", name)
	}
	Must(t, err)
	return path
}

// Corpus returns the checkout of a public project, or skips.
func Corpus(t testing.TB, project string) string {
	t.Helper()
	dir := filepath.Join(os.Getenv("MASKLINT_CORPUS"), project)
	if _, err := os.Stat(dir); err != nil || os.Getenv("MASKLINT_CORPUS") == "" {
		t.Skipf("no checkout of %s in $MASKLINT_CORPUS", project)
	}
	return dir
}

// Read returns a file's text.
func Read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	Must(t, err)
	return string(data)
}

// Project writes files into a new folder, and returns it.
func Project(t testing.TB, files map[string]string) string {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	Must(t, err)
	for name, text := range files {
		Must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return dir
}

// Runner returns one that is closed with the test.
func Runner(t testing.TB) *yosys.Runner {
	runner := yosys.New(toolchain.FromEnvironment())
	t.Cleanup(runner.Close)
	return runner
}

// Workspace returns one that is closed with the test.
func Workspace(t testing.TB) *incremental.Workspace {
	w := incremental.New(toolchain.FromEnvironment(), nil)
	t.Cleanup(w.Close)
	return w
}

// Design reads a target of the configuration in dir.
func Design(t testing.TB, w *incremental.Workspace, dir, name string) *incremental.Design {
	t.Helper()
	files := incremental.NewSnapshot(nil, nil)
	c, err := config.Load(files, filepath.Join(dir, config.FileName))
	Must(t, err)
	for _, target := range c.Targets {
		if target.Name == name {
			design, err := w.Read(t.Context(), files, c, target)
			Must(t, err)
			return design
		}
	}
	t.Fatalf("no target %s in %s", name, dir)
	return nil
}

// Check checks a target of the configuration in dir.
func Check(t testing.TB, w *incremental.Workspace, dir, name string, options config.Options) *finding.Target {
	t.Helper()
	design := Design(t, w, dir, name)
	question, err := design.Target.Question(options)
	Must(t, err)
	result, err := w.Check(t.Context(), design, question, nil)
	Must(t, err)
	return result
}
