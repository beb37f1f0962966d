package filelist

import (
	"path/filepath"
	"regexp"
	"strings"

	"masklint/internal/source"
)

// variableUse matches $NAME, ${NAME}, ${NAME:-default}, $(NAME) and Tcl's $env(NAME).
var variableUse = regexp.MustCompile(`\$(?:(?:::)?env\((\w+)\)|(\w+)|\{(\w+)(?::-[^}]*)?\}|\((\w+)\))`)

func variableName(use string) string {
	return strings.Join(variableUse.FindStringSubmatch(use)[1:], "")
}

// Variables lists the variables that a text uses.
func Variables(text string) (names []string) {
	for _, use := range variableUse.FindAllString(text, -1) {
		names = append(names, variableName(use))
	}
	return names
}

// variable returns the text that a use stands for.
func (r *resolver) variable(use string) (text string, isSet bool) {
	own, isOwn := r.Variables[variableName(use)]
	if !isOwn {
		return r.fromEnvironment(use)
	}
	return variableUse.ReplaceAllStringFunc(own.Text, func(inner string) string {
		text, isSet := r.fromEnvironment(inner)
		if !isSet {
			r.failUnset(inner, own.At)
		}
		return text
	}), true
}

func (r *resolver) fromEnvironment(use string) (text string, isSet bool) {
	text, isSet = r.files.Variable(variableName(use))
	if _, fallback, hasFallback := strings.Cut(use, ":-"); hasFallback && text == "" {
		return strings.TrimSuffix(fallback, "}"), true
	}
	return text, isSet
}

func (r *resolver) failUnset(use string, at source.Span) {
	r.fail(at, "variable %s is set neither in sources.env nor in the environment", variableName(use))
}

// expand puts variables into a path.
func (r *resolver) expand(path Value) string {
	return r.expandPath(path, func(text string) string { return text })
}

// expandPattern puts variables into a pattern. A folder such as p[1] that they bring stands for itself.
func (r *resolver) expandPattern(pattern Value) string {
	return r.expandPath(pattern, func(text string) string {
		names := strings.Split(filepath.ToSlash(text), "/")
		for i, name := range names {
			if !strings.ContainsAny(name, "*?") {
				names[i] = EscapePattern(name)
			}
		}
		return strings.Join(names, "/")
	})
}

// expandPath takes a variable of the root's that starts a path as relative to the root.
func (r *resolver) expandPath(path Value, protect func(string) string) string {
	if !strings.Contains(path.Text, "$") {
		return path.Text
	}
	starts := strings.HasPrefix(path.Text, "$")
	return variableUse.ReplaceAllStringFunc(path.Text, func(use string) string {
		text, isSet := r.variable(use)
		if !isSet {
			r.failUnset(use, path.At)
		}
		if _, isOwn := r.Variables[variableName(use)]; isOwn && starts {
			text = source.Resolve(r.Dir, text)
		}
		starts = false
		return protect(text)
	})
}

var (
	useOrEscape    = regexp.MustCompile(`\\\$|` + variableUse.String())
	systemFunction = regexp.MustCompile(`^\$[a-z][a-z0-9_]*$`)
)

// expandText puts variables into a value that is no path, and in which a name such as $clog2 may stay.
func (r *resolver) expandText(value Value) string {
	return useOrEscape.ReplaceAllStringFunc(value.Text, func(use string) string {
		if use == `\$` {
			return use
		}
		text, isSet := r.variable(use)
		switch {
		case isSet:
			return text
		case !systemFunction.MatchString(use):
			r.failUnset(use, value.At)
		}
		return use
	})
}
