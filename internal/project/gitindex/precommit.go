package gitindex

import (
	"os"
	"slices"

	"masklint/internal/source"
)

// ForPreCommit returns the change that the program pre-commit asks its hook about, or nil for the
// whole of the disk. paths are the files that it passes, which alone tell --all-files and --files
// from a commit.
func (r *Repository) ForPreCommit(paths []string) (*Change, error) {
	from, to := os.Getenv("PRE_COMMIT_FROM_REF"), os.Getenv("PRE_COMMIT_TO_REF")
	if from != "" && to != "" {
		return r.Between(from, to)
	}
	change, err := r.Staged()
	if err != nil {
		return nil, err
	}
	// A commit's message is passed as a file in git's own folder.
	beyondChange := slices.ContainsFunc(paths, func(path string) bool {
		return !change.touches(path) && !source.Within(path, r.gitDir)
	})
	committing := os.Getenv("GIT_INDEX_FILE") != ""
	switch {
	case !beyondChange:
		return change, nil
	case committing:
		return &Change{After: change.After}, nil
	}
	return nil, nil
}
