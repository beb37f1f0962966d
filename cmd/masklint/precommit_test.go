package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/testkit"
)

// TestPreCommit has pre-commit build the hook from a git URL, as it does for a user.
func TestPreCommit(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "pre-commit")
	settings, err := exec.Command("go", "env", "GOMODCACHE", "GOCACHE").Output()
	testkit.Must(t, err)
	caches, home := strings.Split(string(settings), "\n"), t.TempDir()
	shell := func(dir, script string) (string, bool) {
		stdout, stderr, status := runIn(t, dir, "env", "PRE_COMMIT_HOME="+home, "GOMODCACHE="+caches[0], "GOCACHE="+caches[1], "SOURCE="+testkit.Path(),
			"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.invalid", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.invalid", "sh", "-ec", script)
		return stdout + stderr, status == 0
	}
	// A copy, so that changes which are not committed yet are tested too.
	published := t.TempDir()
	revision, ok := shell(published, `tar -C "$SOURCE" --exclude .git --exclude node_modules --exclude dist -cf - . | tar -xf -; git init -q; git add -A; git commit -qm copy; git rev-parse HEAD`)
	if !ok {
		t.Fatal(revision)
	}
	design := `module d ((* masklint = "shares a" *) input [1:0] a, output y); assign y = a[0] ^ a[1]; endmodule`
	dir := testkit.Project(t, map[string]string{"d.sv": design, "masklint.toml": "sources.files = [\"d.sv\"]\ntarget = [{ top = \"d\" }]",
		".pre-commit-config.yaml": "repos:\n- repo: file://" + published + "\n  rev: " + revision + "  hooks: [{ id: masklint }]\n"})
	if output, ok := shell(dir, "git init -q; pre-commit install; git add d.sv masklint.toml .pre-commit-config.yaml; git commit -m leaking"); ok || !strings.Contains(output, "y leaks") {
		t.Fatal("the leak was not rejected:\n", output)
	}
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "d.sv"), []byte(strings.Replace(design, " ^ a[1]", "", 1)), 0o600))
	if output, ok := shell(dir, "git commit -am repaired"); !ok || !strings.Contains(output, "Passed") {
		t.Fatal("the repair was not accepted:\n", output)
	}
}
