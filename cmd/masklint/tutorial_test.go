package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

// TestTutorial saves each version of the design, runs each command, and looks for the lines that follow it.
func TestTutorial(t *testing.T) {
	t.Parallel()
	dir, commands := testkit.Project(t, nil), 0
	tutorial := testkit.Read(t, testkit.Path("docs", "tutorial.md"))
	for _, match := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(tutorial, -1) {
		language, code := match[1], match[2]
		if language == "systemverilog" {
			testkit.Must(t, os.WriteFile(filepath.Join(dir, "masked_and.sv"), []byte(code), 0o600))
			continue
		}
		var stdout, stderr string
		for line := range strings.Lines(code) {
			if command, ok := strings.CutPrefix(line, "$ "); ok {
				stdout, stderr, _ = runIn(t, dir, strings.Fields(command)...)
				commands++
			} else if !strings.Contains(stdout, line) {
				t.Errorf("missing %q in:\n%s%s", line, stdout, stderr)
			}
		}
	}
	if commands == 0 {
		t.Error("the tutorial has no commands")
	}
}
