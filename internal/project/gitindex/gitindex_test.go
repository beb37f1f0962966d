package gitindex_test

import (
	"errors"
	"io/fs"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/internal/project/gitindex"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// workTree is a repository that real git has made.
type workTree struct {
	t   *testing.T
	dir string
}

func newWorkTree(t *testing.T, script string) workTree {
	testkit.Tool(t, "git")
	for _, role := range []string{"AUTHOR", "COMMITTER"} {
		t.Setenv("GIT_"+role+"_NAME", "test")
		t.Setenv("GIT_"+role+"_EMAIL", "test@example.invalid")
	}
	w := workTree{t: t, dir: testkit.Project(t, nil)}
	command := exec.CommandContext(t.Context(), "sh", "-ec", "git init -q; "+script)
	command.Dir = w.dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return w
}

func (w workTree) path(name string) string { return filepath.Join(w.dir, name) }

func (w workTree) open(folder string) *gitindex.Repository {
	repository, err := gitindex.Open(w.t.Context(), w.path(folder))
	testkit.Must(w.t, err)
	w.t.Cleanup(repository.Close)
	return repository
}

func (w workTree) staged(folder string) *gitindex.Change {
	change, err := w.open(folder).Staged()
	testkit.Must(w.t, err)
	return change
}

// The outcomes of reading a file, other than its text.
const (
	missing    = "(missing)"
	unreadable = "(unreadable)"
)

func (w workTree) expect(tree *gitindex.Tree, texts map[string]string) {
	w.t.Helper()
	for name, want := range texts {
		got := unreadable
		file, err := tree.Read(w.path(name))
		if err == nil {
			got = strings.TrimSpace(file.Text)
		} else if errors.Is(err, fs.ErrNotExist) {
			got = missing
		}
		if got != want {
			w.t.Errorf("%s is %s, want %s: %v", name, got, want, err)
		}
	}
}

func TestTheIndexIsSeenWithWhatGitIgnores(t *testing.T) {
	w := newWorkTree(t, `
		mkdir gen mixed; printf 'gen/\n*.out\n' > .gitignore
		echo staged | tee edited gone gen/forced; git add -f edited gone gen/forced
		echo disk | tee edited gen/forced gen/made mixed/a.out mixed/untracked announced; rm gone
		git add --intent-to-add announced`)
	change := w.staged(".")
	w.expect(change.After, map[string]string{
		"edited":          "staged",
		"gone":            "staged",
		"gen/forced":      "staged",
		"gen/made":        "disk",
		"mixed/a.out":     "disk",
		"mixed/untracked": missing,
		"announced":       missing,
		"gen":             unreadable,
	})
	entries, err := change.After.List(w.path("mixed"))
	if err != nil || !slices.Equal(entries, []source.Entry{{Name: "a.out"}}) {
		t.Errorf("mixed holds %v, %v", entries, err)
	}
	if change.Before != nil {
		t.Error("there is a state before the first commit")
	}
}

func TestWhatGitIgnoresHasNoEarlierState(t *testing.T) {
	w := newWorkTree(t, `
		mkdir gen; printf 'gen/\nlatest\n' > .gitignore; echo old > file; git add -A; git commit -qm first
		echo new | tee file gen/made; ln -s file latest; git add -A`)
	change := w.staged(".")
	w.expect(change.After, map[string]string{"file": "new", "gen/made": "new", "latest": "new"})
	w.expect(change.Before, map[string]string{"file": "old", "gen/made": unreadable})
	testkit.Must(t, change.Before.Err())
	change.Before.Link(w.path("latest"))
	if change.Before.Err() == nil {
		t.Error("an ignored link is taken to be as it was")
	}
	if got := change.Paths(); !slices.Equal(got, []string{w.path("file")}) {
		t.Errorf("the change has %q", got)
	}
}

func TestLinksAreThoseOfTheIndex(t *testing.T) {
	w := newWorkTree(t, `
		mkdir one two links; echo 1 > one/file; echo 2 > two/file
		ln -s ../one links/folder; ln -s folder/file links/chain; ln -s ring links/ring; git add -A
		ln -sfn ../two links/folder`)
	tree := w.staged(".").After
	w.expect(tree, map[string]string{"links/folder/file": "1", "links/chain": "1", "links/ring": unreadable})
	entries, err := tree.List(w.path("links"))
	want := []source.Entry{
		{Name: "chain", Link: true},
		{Name: "folder", Dir: true, Link: true},
		{Name: "ring", Link: true},
	}
	if err != nil || !slices.Equal(entries, want) {
		t.Errorf("links holds %v, %v", entries, err)
	}
}

func TestASubmoduleIsAtItsCommit(t *testing.T) {
	w := newWorkTree(t, `
		git init -q ip; echo made > ip/.gitignore
		for text in old new; do
			echo $text > ip/file; git -C ip add -A; git -C ip commit -qm $text; git add ip
			[ $text = new ] || git commit -qm first
		done
		echo disk | tee ip/file ip/made ip/untracked`)
	change := w.staged(".")
	w.expect(change.Before, map[string]string{"ip/file": "old"})
	w.expect(change.After, map[string]string{"ip/file": "new", "ip/made": "disk", "ip/untracked": missing})
}

func TestAHookInALinkedWorktreeMayMoveToASubfolder(t *testing.T) {
	w := newWorkTree(t, `
		git commit -q --allow-empty -m first; git worktree add -q linked; cd linked
		mkdir hw; echo staged > hw/file; GIT_INDEX_FILE=own-index git add hw; git init -q hw/nested`)
	t.Setenv("GIT_DIR", w.path(".git/worktrees/linked"))
	t.Setenv("GIT_INDEX_FILE", "own-index")
	for _, folder := range []string{"linked", "linked/hw", "linked/hw/nested"} {
		w.expect(w.staged(folder).After, map[string]string{"linked/hw/file": "staged"})
	}
}

func TestALostObjectIsAFailureOfTheWholeTree(t *testing.T) {
	w := newWorkTree(t, `
		echo kept > kept; git add kept
		git update-index --add --info-only --cacheinfo "120000,$(echo lost | git hash-object --stdin),lost"`)
	tree := w.staged(".").After
	_, isLink := tree.Link(w.path("lost"))
	if isLink || tree.Err() == nil {
		t.Errorf("the link was read: %v", tree.Err())
	}
	w.expect(tree, map[string]string{"kept": "kept"})
}

func TestARangeStartsWhereItsEndsParted(t *testing.T) {
	w := newWorkTree(t, `
		commit() { echo $1 > file; git add file; git commit -qm $1; git tag $1; }
		commit base; commit ours; git checkout -q base; commit theirs`)
	repository := w.open(".")
	change, err := repository.Between("theirs", "ours")
	testkit.Must(t, err)
	w.expect(change.Before, map[string]string{"file": "base"})
	w.expect(change.After, map[string]string{"file": "ours"})
	for _, revision := range []string{"absent", "--all"} {
		_, err := repository.Between("base", revision)
		if err == nil || !strings.Contains(err.Error(), "no commit") {
			t.Errorf("%s: %v", revision, err)
		}
	}
}

func TestPreCommitsFilesTellACommitFromAllFiles(t *testing.T) {
	w := newWorkTree(t, "touch old; git add old; git commit -qm first; touch new; git add new")
	repository := w.open(".")
	ask := func(names ...string) *gitindex.Change {
		var paths []string
		for _, name := range names {
			paths = append(paths, w.path(name))
		}
		change, err := repository.ForPreCommit(paths)
		testkit.Must(t, err)
		return change
	}
	for _, names := range [][]string{nil, {"new"}, {".git/COMMIT_EDITMSG"}} {
		change := ask(names...)
		if change == nil || change.Before == nil {
			t.Errorf("%q is not taken for a commit", names)
		}
	}
	if ask("new", "old") != nil {
		t.Error("all files are taken for a commit")
	}
	t.Setenv("GIT_INDEX_FILE", ".git/index")
	change := ask("new", "old")
	if change == nil || change.Before != nil {
		t.Error("all files during a commit are not the whole index")
	}
}
