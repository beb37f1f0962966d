package filelist

import (
	"errors"
	"regexp"
	"strings"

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

// variableUse matches $NAME, ${NAME} and $(NAME).
var variableUse = regexp.MustCompile(`\$(?:\w+|\{\w+\}|\(\w+\))`)

func variableName(use string) string { return strings.Trim(use, "${}()") }

// Variables lists the variables that a text uses.
func Variables(text string) (names []string) {
	for _, use := range variableUse.FindAllString(text, -1) {
		names = append(names, variableName(use))
	}
	return names
}

// expand puts in variables. One of the root's that starts a path is relative to the root.
func (r *resolver) expand(value Value) string {
	return variableUse.ReplaceAllStringFunc(value.Text, func(use string) string {
		own, isOwn := r.Variables[variableName(use)]
		if !isOwn {
			return r.fromEnvironment(use, value.At)
		}
		text := r.expandEnvironment(own)
		if strings.HasPrefix(value.Text, use) {
			return source.Resolve(r.Dir, text)
		}
		return text
	})
}

func (r *resolver) expandEnvironment(value Value) string {
	return variableUse.ReplaceAllStringFunc(value.Text, func(use string) string {
		return r.fromEnvironment(use, value.At)
	})
}

func (r *resolver) fromEnvironment(use string, at source.Span) string {
	name := variableName(use)
	text, isSet := r.files.Variable(name)
	if !isSet {
		r.fail(at, "variable %s is set neither in sources.env nor in the environment", name)
	}
	return text
}
