package incremental

import (
	"context"
	"errors"
	"slices"

	"masklint/internal/project/config"
	"masklint/internal/source"
)

// concerns reports whether the request's paths, or its change, reach a job that has been read.
func (r *run) concerns(ctx context.Context, job *targetJob) bool {
	switch {
	case r.paths != nil:
		return r.readsPath(job.design) || r.readPathBefore(ctx, job)
	case r.request.Before != nil:
		return !r.unchanged(ctx, job)
	}
	return true
}

func (r *run) readsPath(design *Design) bool {
	return slices.ContainsFunc(design.Files, func(file string) bool {
		return slices.ContainsFunc(r.paths, func(path string) bool { return source.Within(file, path) })
	})
}

// readPathBefore reports whether a target read one of the paths before the change, or may have.
func (r *run) readPathBefore(ctx context.Context, job *targetJob) bool {
	if r.request.Before == nil {
		return false
	}
	earlier, err := r.readBefore(ctx, job)
	return err != nil || r.readsPath(earlier)
}

// readBefore reads a job's target as it was before the change, under the configuration of that time.
func (r *run) readBefore(ctx context.Context, job *targetJob) (*Design, error) {
	c, err := r.request.Load(r.request.Before)
	if err != nil {
		return nil, err
	}
	target := targetNamed(c, job.target.Name)
	if target == nil {
		return nil, errors.New("the target is new")
	}
	return r.workspace.readWhole(ctx, r.request.Before, c, target)
}

// unchanged reports whether a target has certainly the same findings as before the change. It
// guesses nothing from the change itself: it reads both states, and compares what they come to.
// The key covers the gates and labels; the files' texts cover waivers, the baseline and positions.
func (r *run) unchanged(ctx context.Context, job *targetJob) bool {
	before, design := r.request.Before, job.design
	differs := func(path string) bool {
		now, nowErr := design.digestOf(r.files, path)
		earlier, earlierErr := design.digestOf(before, path)
		return nowErr != nil || earlierErr != nil || earlier != now
	}
	if slices.ContainsFunc(design.Files, differs) {
		return false
	}
	// Reading is a function of the snapshot, so the same accesses would give the same design.
	if before.Matches(r.files.Seen()) && before.failure() == nil {
		return true
	}
	earlier, err := r.readBefore(ctx, job)
	if err != nil {
		return false
	}
	question, err := r.question(job)
	return err == nil &&
		slices.Equal(earlier.Files, design.Files) &&
		slices.Equal(waivedFiles(before, earlier.config), waivedFiles(r.files, design.config)) &&
		earlier.key(question) == design.key(question)
}

func (d *Design) digestOf(files *Snapshot, path string) (string, error) {
	if path == d.Dump {
		return source.Digest(files, path)
	}
	file, err := files.Read(path)
	if err != nil {
		return "", err
	}
	return file.Digest(), nil
}

// waivedFiles returns the real path of each file that the configuration's waivers name.
func waivedFiles(files *Snapshot, c *config.Config) (paths []string) {
	for _, w := range c.Waivers {
		if w.File != "" {
			paths = append(paths, source.RealPath(files, source.Resolve(c.Dir(), w.File)))
		}
	}
	return paths
}
