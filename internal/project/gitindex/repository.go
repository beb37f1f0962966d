// Package gitindex shows the files as git holds them: staged for a commit, or in a commit.
package gitindex

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"masklint/internal/source"
)

// Repository is one work tree of git's. It is safe for concurrent use.
type Repository struct {
	location
	git   client
	blobs *blobReader
	// ignored lists the files and folders on the disk that git ignores.
	ignored func() ([]string, error)

	mu         sync.Mutex
	submodules map[string]*Repository
}

// location holds the real paths of a work tree and of its folder of git's.
type location struct{ root, gitDir string }

// client runs git in one folder. Its context bounds the life of each process, since those that an
// FS starts have no other.
type client struct {
	ctx         context.Context
	dir         string
	environment []string
}

func (c client) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(c.ctx, "git", append([]string{"-c", "core.fsmonitor=false"}, args...)...)
	command.Dir = c.dir
	command.Env = c.environment
	return command
}

// run returns git's output without its last line break.
func (c client) run(args ...string) (string, error) {
	output, err := c.command(args...).Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		return "", fmt.Errorf("git %s: %s", args[0], strings.TrimSpace(string(failed.Stderr)))
	}
	return strings.TrimSuffix(string(output), "\n"), err
}

// repositoryVariables are those by which git tells a hook which repository it serves.
var repositoryVariables = []string{
	"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR",
	"GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES",
}

// discovering returns a client for the repository round dir, whichever one a hook serves.
func discovering(ctx context.Context, dir string) client {
	environment := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return slices.Contains(repositoryVariables, name)
	})
	return client{ctx: ctx, dir: dir, environment: environment}
}

func (c client) locate() (location, error) {
	root, err := c.run("rev-parse", "--show-toplevel")
	if err != nil {
		return location{}, err
	}
	gitDir, err := c.run("rev-parse", "--absolute-git-dir")
	if err != nil {
		return location{}, err
	}
	return location{root: source.Canonical(filepath.Clean(root)), gitDir: source.Canonical(filepath.Clean(gitDir))}, nil
}

// locateForHook finds the work tree round dir that GIT_DIR belongs to. In a linked worktree git sets
// that variable for a hook, and then takes any folder that the hook moves to for the root.
func locateForHook(ctx context.Context, dir string) (_ location, found bool) {
	gitDir, workTree := os.Getenv("GIT_DIR"), os.Getenv("GIT_WORK_TREE")
	if gitDir == "" || workTree != "" && workTree != "." {
		return location{}, false
	}
	for {
		around, err := discovering(ctx, dir).locate()
		if err != nil {
			return location{}, false
		}
		if source.Canonical(source.Resolve(around.root, gitDir)) == around.gitDir {
			return around, true
		}
		// That was a submodule, or some other repository.
		dir = filepath.Dir(around.root)
		if dir == around.root {
			return location{}, false
		}
	}
}

// Open finds the repository round dir, or the one that a hook serves. Close it after use.
func Open(ctx context.Context, dir string) (*Repository, error) {
	at, found := locateForHook(ctx, dir)
	if !found {
		var err error
		at, err = client{ctx: ctx, dir: dir}.locate()
		if err != nil {
			return nil, err
		}
	}
	// Git runs at the root, from which a hook's relative GIT_INDEX_FILE is meant.
	environment := append(os.Environ(), "GIT_DIR="+at.gitDir, "GIT_WORK_TREE="+at.root)
	return newRepository(at, client{ctx: ctx, dir: at.root, environment: environment}), nil
}

func newRepository(at location, git client) *Repository {
	r := &Repository{location: at, git: git, blobs: newBlobReader(git), submodules: map[string]*Repository{}}
	r.ignored = sync.OnceValues(r.listIgnored)
	return r
}

// submodule returns the repository that is checked out at a path, or nil if there is none.
func (r *Repository) submodule(root string) *Repository {
	gitDir := filepath.Join(root, ".git")
	_, err := os.Lstat(gitDir)
	if err != nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.submodules[root] == nil {
		git := discovering(r.git.ctx, root)
		// Were its own folder damaged, git would otherwise go on to the repository above.
		git.environment = append(git.environment, "GIT_CEILING_DIRECTORIES="+filepath.Dir(root))
		r.submodules[root] = newRepository(location{root: root, gitDir: gitDir}, git)
	}
	return r.submodules[root]
}

// Close ends the processes that read blobs.
func (r *Repository) Close() {
	r.blobs.close()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, submodule := range r.submodules {
		submodule.Close()
	}
}
