package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"

	"masklint/internal/present/report"
	"masklint/internal/testing/testkit"
)

const (
	// steering holds a character of each unsafe kind, and a line that would pass for a verdict.
	steering       = "\x1b[32m\a\x7f\u009b\u202e\r\nforged: secure ("
	steeringInTOML = `\u001b[32m\u0007\u007f\u009b\u202e\r\nforged: secure (`
	unsafeRunes    = "\x1b\a\x7f\u009b\u202e\r"
)

func steeringProject(t *testing.T) string {
	if runtime.GOOS != "linux" {
		t.Skip("other systems refuse such names of files")
	}
	configurations := map[string]string{
		"masklint.toml": `sources.files = ["*.sv"]
			waiver = [{ rule = "leak", signal = "z", reason = "@" }, { rule = "candidate", reason = "@" }]
			target = [{ top = "masked", name = "t@", secret = [{ name = "s@", shares = ["a[0]", "a[1]"] }] }]`,
		"key.toml": `"@" = 1`,
		"module.toml": `sources.files = ["*.sv"]
			target = [{ top = "absent", name = "@" }, { top = "n", netlist = "@" }]`,
	}
	files := map[string]string{
		"d" + steering + "\xff.sv": "module masked (input [1:0] a, input r, output y, z);\n" +
			"  assign y = a[0] ^ a[1]; // \x1b[2J\u202e\n  assign z = a[0] & a[1];\nendmodule\n",
	}
	for name, text := range configurations {
		files[name] = strings.ReplaceAll(text, "@", steeringInTOML)
	}
	return testkit.Project(t, files)
}

func requireSafe(t *testing.T, command []string, output, wanted string) {
	t.Helper()
	if strings.ContainsAny(output, unsafeRunes) || !utf8.ValidString(output) || !strings.Contains(output, wanted) {
		t.Errorf("%q: want %q and nothing unsafe, got %q", command, wanted, output)
	}
}

func TestNoNameSteersTheTerminal(t *testing.T) {
	t.Parallel()
	dir := steeringProject(t)
	for _, c := range []struct {
		args   []string
		wanted string
	}{
		{args: []string{"check"}, wanted: ": leak ("},
		{args: []string{"check", "--format", "json"}, wanted: `\u202e`},
		{args: []string{"check", "--format", "sarif"}, wanted: `\u202e`},
		{args: []string{"check", "--config", "key.toml"}, wanted: "error"},
		{args: []string{"check", "--config", "module.toml"}, wanted: "error"},
		{args: []string{"check", "--config", steering}, wanted: "error"},
		{args: []string{"check", steering}, wanted: "error"},
		{args: []string{"check", "--" + steering}, wanted: "unknown flag"},
		{args: []string{"--" + steering}, wanted: "unknown flag"},
		{args: []string{steering}, wanted: "unknown command"},
		{args: []string{"explain", "y"}, wanted: "Counterexample"},
		{args: []string{"explain", steering, "--config", "module.toml"}, wanted: "is no rule"},
		{args: []string{"init", "--print"}, wanted: "[[target]]"},
		{args: []string{"init", "--print", "--top", steering}, wanted: "declares module"},
		{args: []string{"__complete", "check", "--target", ""}, wanted: "Completion ended"},
	} {
		stdout, stderr, _ := runIn(t, dir, append([]string{"masklint"}, c.args...)...)
		requireSafe(t, c.args, stdout+stderr, c.wanted)
		if strings.Contains(stdout+stderr, "\nforged") {
			t.Errorf("%q: a name starts a line in %q", c.args, stdout+stderr)
		}
	}
}

func TestDocumentsEscapeNamesAndKeepThem(t *testing.T) {
	t.Parallel()
	dir := steeringProject(t)
	page, _, _ := runIn(t, dir, "masklint", "check", "--format", "html")
	requireSafe(t, []string{"html"}, page, "&#x202e;")
	document, _, _ := runIn(t, dir, "masklint", "check", "--format", "json")
	var decoded report.Report
	testkit.Must(t, json.Unmarshal([]byte(document), &decoded))
	if len(decoded.Targets) != 1 || decoded.Targets[0].Name != "t"+steering {
		t.Errorf("the name is lost in %s", document)
	}
}

func TestProgressAndGitsWordsAreEscaped(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "script")
	dir := steeringProject(t)
	// Reading lasts until its progress has been shown.
	tools := t.TempDir()
	screen := filepath.Join(tools, "screen")
	waiting := fmt.Sprintf(`#!/bin/sh
		while [ $1 = -q ] && ! grep -q reading '%s'; do sleep 0.05; done
		exec '%s' "$@"`,
		screen, testkit.Tool(t, "yosys"))
	testkit.Must(t, os.WriteFile(filepath.Join(tools, "yosys"), []byte(waiting), 0o700))
	onTerminal := []string{"script", "-qefc", "PATH=" + tools + ":$PATH MASKLINT_PROGRESS=0 masklint check", screen}
	output, _, _ := runIn(t, dir, onTerminal...)
	// The terminal's own line ends, and the erasing of the progress line, are not the user's.
	output = strings.NewReplacer("\r\n", "\n", "\r\x1b[K", "").Replace(output)
	requireSafe(t, onTerminal, output, `reading t\x1b[32m`)

	staged := []string{"env", "GIT_DIR=" + filepath.Join(dir, steering), "masklint", "check", "--staged"}
	_, stderr, _ := runIn(t, dir, staged...)
	requireSafe(t, staged, stderr, `\nforged`)
}
