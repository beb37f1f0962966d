package filelist

import (
	"errors"
	"io/fs"

	"masklint/internal/source"
)

// Root is what the paths of a configuration are resolved against.
type Root struct {
	// Dir is the configuration's folder.
	Dir string
	// Variables win over the environment. Their own texts may use only the environment.
	Variables map[string]Value
}

// Path returns the canonical form of a path.
func (root Root) Path(files source.FS, name Value) (string, error) {
	r := &resolver{Root: root, files: files}
	path := r.path(root.Dir, name)
	return path, errors.Join(r.errs...)
}

// resolver turns what the user wrote into paths, and gathers the errors.
type resolver struct {
	Root
	files source.FS
	errs  []error
}

func (r *resolver) fail(at source.Span, format string, args ...any) {
	r.errs = append(r.errs, source.Errorf(at, format, args...))
}

// path returns the canonical form of a name, taking a relative one from dir.
func (r *resolver) path(dir string, name Value) string {
	return source.RealPath(r.files, source.Resolve(dir, r.expand(name)))
}

func (r *resolver) note(err error) {
	if err != nil {
		r.errs = append(r.errs, err)
	}
}

// unreadable says why a file cannot be read: at its own fault if it has one, or else where it is named.
func (root Root) unreadable(path string, named source.Span, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return source.Errorf(named, "cannot read %s: %v", source.Relative(root.Dir, path), failed.Err)
	}
	return source.Errors(err, named)[0]
}
