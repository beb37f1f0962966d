package incremental

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"masklint/internal/config"
	"masklint/internal/source"
)

// ProposeTarget returns the edits that add a guessed target for a module of an open file. If no
// configuration lies above the file, they fill a new one in root.
func (s *Session) ProposeTarget(ctx context.Context, path, module, root string) (_ []config.Insertion, isNew bool, err error) {
	defer recoverError(&err)
	state := s.State()
	files := NewSnapshot(state.Buffers, nil)
	proposer := s.workspace.Proposer(files)
	if state.Configurations[path] == "" {
		text, _, err := proposer.Project(ctx, root, []string{module})
		return []config.Insertion{{At: source.NewFile(filepath.Join(root, config.FileName), "").Line(0), Text: text}}, true, err
	}
	c, err := config.Load(files, state.Configurations[path])
	if err != nil {
		return nil, false, err
	}
	listing, err := c.List(files)
	if err != nil {
		return nil, false, err
	}
	listed := slices.Contains(slices.Concat(listing.Files, listing.LibraryFiles), path)
	listing.Files = append(listing.Files, path)
	guess := proposer.Target(ctx, listing, module)
	if guess.Problem != nil {
		return nil, false, guess.Problem
	}
	target, ok := c.AddTarget(guess.Comments(), guess.Entries())
	file, canList := c.AddFile(path)
	switch {
	case !ok || !listed && !canList:
		return nil, false, errors.New("it does not fit into " + c.At().File.Path + "; masklint init --print --top " + module + " shows it")
	case listed:
		return []config.Insertion{target}, false, nil
	}
	return []config.Insertion{file, target}, false, nil
}
