package frontend

import (
	"regexp"
	"slices"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// Request names the module to read.
type Request struct {
	Top string
	// At is where the user names Top.
	At         source.Span
	Parameters []Parameter
}

// Parameter sets one of the top module's.
type Parameter struct {
	Name string
	// Value is an integer, a literal, a string or a name, as SystemVerilog would write it.
	Value string
	At    source.Span
}

var parameterValue = regexp.MustCompile(`^(?:-?\d+|\d*'[sS]?[bodhBODH][0-9a-fA-F_]+|\w+(?:::\w+)?|"[\w./:+-]*")$`)

// overrides returns the parameters as arguments for Yosys. It lets only plain names and values into the script.
func (r Request) overrides() (overrides string, err error) {
	for _, p := range r.Parameters {
		if svscan.IsKeyword(p.Name) {
			return "", source.Errorf(p.At, "%s is a keyword of SystemVerilog, so only a parent module can set it", p.Name)
		}
		if !svscan.IsIdentifier(p.Name) || !parameterValue.MatchString(p.Value) {
			return "", source.Errorf(p.At, "a parameter's value is an integer, a literal such as \"8'hff\", or a name")
		}
		overrides += " -G " + p.Name + "=" + p.Value
	}
	return overrides, nil
}

// checkParameters refuses one that is not among those that can be set.
func (r Request) checkParameters(settable []string) error {
	for _, p := range r.Parameters {
		if !slices.Contains(settable, p.Name) {
			return source.Errorf(p.At, "module %s has no parameter %s that can be set", r.Top, p.Name)
		}
	}
	return nil
}
