package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

// tutorial is a reader's folder.
type tutorial struct {
	*testing.T
	dir string
	// files names the one in which a block of each language is saved.
	files    map[string]string
	commands int
}

func TestTutorial(t *testing.T) {
	t.Parallel()
	reader := &tutorial{T: t, dir: testkit.Project(t, nil), files: map[string]string{"systemverilog": "masked_and.sv"}}
	reader.follow("tutorial.md")
}

func TestTutorialOnCores(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "iverilog")
	reader := &tutorial{T: t, dir: testkit.Project(t, nil), files: map[string]string{"toml": "masklint.toml"}}
	testkit.Must(t, os.CopyFS(reader.dir, os.DirFS(testkit.Path("examples", "core"))))
	reader.follow("cores.md")
}

var fenced = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")

// follow saves each file of a page, makes each change, and runs each command.
func (t *tutorial) follow(page string) {
	for _, match := range fenced.FindAllStringSubmatch(testkit.Read(t, testkit.Path("docs", page)), -1) {
		switch language, code := match[1], match[2]; language {
		case "console":
			t.run(code)
		case "diff":
			t.change(code)
		default:
			testkit.Must(t, os.WriteFile(filepath.Join(t.dir, t.files[language]), []byte(code), 0o600))
		}
	}
	if t.commands == 0 {
		t.Error("the tutorial has no commands")
	}
}

// run looks in each command's output for the lines that follow it.
func (t *tutorial) run(session string) {
	var stdout, stderr string
	for line := range strings.Lines(session) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			stdout, stderr, _ = runIn(t.T, t.dir, strings.Fields(command)...)
			t.commands++
		} else if !strings.Contains(stdout, strings.TrimSuffix(line, "\n")) {
			t.Errorf("missing %q in:\n%s%s", line, stdout, stderr)
		}
	}
}

// change replaces one line by another, in the file that has it.
func (t *tutorial) change(diff string) {
	removed, added, _ := strings.Cut(strings.TrimSpace(diff)[1:], "\n+")
	for _, name := range []string{"toy_core.sv", "masklint.toml"} {
		path := filepath.Join(t.dir, name)
		if text := testkit.Read(t, path); strings.Contains(text, removed) {
			testkit.Must(t, os.WriteFile(path, []byte(strings.Replace(text, removed, added, 1)), 0o600))
			return
		}
	}
	t.Fatalf("no file has %q", removed)
}
