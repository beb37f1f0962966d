package main

import (
	"os/exec"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

// hookShell runs scripts with git and pre-commit, which builds the hook with this machine's Go caches.
type hookShell struct {
	t           *testing.T
	environment []string
}

func newHookShell(t *testing.T) hookShell {
	shell := hookShell{t: t, environment: []string{
		"PRE_COMMIT_HOME=" + t.TempDir(),
		// Each run builds in another folder, which the cache then does not tell apart.
		"GOFLAGS=-trimpath",
		"SOURCE=" + testkit.Path(),
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.invalid",
		"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.invalid",
	}}
	for _, name := range []string{"GOMODCACHE", "GOCACHE"} {
		value, err := exec.Command("go", "env", name).Output()
		testkit.Must(t, err)
		shell.environment = append(shell.environment, name+"="+strings.TrimSpace(string(value)))
	}
	return shell
}

func (s hookShell) run(dir, script string) (output string, ok bool) {
	words := append([]string{"env"}, s.environment...)
	stdout, stderr, status := runIn(s.t, dir, append(words, "sh", "-ec", script)...)
	return stdout + stderr, status == 0
}

// publish commits a copy of the sources, so that changes which are not committed yet are tested too.
// It returns a configuration of pre-commit that names the copy.
func (s hookShell) publish() string {
	dir := s.t.TempDir()
	revision, ok := s.run(dir, `
		tar -C "$SOURCE" --exclude .git --exclude node_modules --exclude dist -cf - . | tar -xf -
		git init -q; git add -A; git commit -qm copy; git rev-parse HEAD`)
	if !ok {
		s.t.Fatal(revision)
	}
	return "repos:\n- repo: file://" + dir + "\n  rev: " + revision + "  hooks: [{ id: masklint }]\n"
}

// TestPreCommit has pre-commit build the hook from a git URL, as it does for a user.
func TestPreCommit(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "pre-commit")
	const ports = `module d ((* masklint = "shares a" *) input [1:0] a, output y);`
	shell := newHookShell(t)
	dir := testkit.Project(t, map[string]string{
		"leaking":                 ports + " assign y = a[0] ^ a[1]; endmodule",
		"sound":                   ports + " assign y = ~a[0]; endmodule",
		"--help":                  "a file that is named like a flag",
		".gitignore":              ".cache",
		"masklint.toml":           "sources.files = [\"d.sv\"]\ntarget = [{ top = \"d\" }]",
		".pre-commit-config.yaml": shell.publish(),
	})
	for _, step := range []struct {
		script string
		leaks  bool
	}{
		{script: "git init -q; pre-commit install; cp leaking d.sv; git add -A; git commit -m first", leaks: true},
		{script: "cp sound d.sv; git commit -am repaired; git tag repaired"},
		{script: "pre-commit run --all-files"},
		// What is staged counts, either way round.
		{script: "cp leaking d.sv; git add d.sv; cp sound d.sv; git commit -m hidden", leaks: true},
		{script: "git reset -q; cp leaking d.sv; echo 1 > notes; git add notes; git commit -m unrelated"},
		// A leak that was committed without the hook is found later, but stops no other commit.
		{script: "git commit -qam leaking --no-verify; git tag leaks; pre-commit run --all-files", leaks: true},
		{script: "pre-commit run --files d.sv", leaks: true},
		{script: "pre-commit run --from-ref repaired --to-ref leaks", leaks: true},
		{script: "echo 2 > notes; git add notes; pre-commit run --all-files", leaks: true},
		{script: "pre-commit run; git commit -m unrelated"},
		{script: "pre-commit run --from-ref leaks --to-ref HEAD"},
		{script: "git checkout -q repaired; pre-commit run --from-ref repaired --to-ref leaks", leaks: true},
	} {
		output, ok := shell.run(dir, step.script)
		wanted := "Passed"
		if step.leaks {
			wanted = "d: leak ("
		}
		if ok == step.leaks || !strings.Contains(output, wanted) {
			t.Fatalf("%s: want %q, got:\n%s", step.script, wanted, output)
		}
	}
}
