package filelist

import (
	"regexp"
	"slices"
	"strings"
)

// Override is an option that sets a parameter.
type Override struct {
	// Scope is the path of the instance, from a top module. It is empty if the option names none.
	Scope []string
	Name  string
	Value
}

// assignment matches W=4, tb.dut.W=4, Questa's /tb/dut/W=4 and Xcelium's W => 4.
var assignment = regexp.MustCompile(`^\s*[/:]?((?:[^=\s./:]+[./:])*)([A-Za-z_][\w$]*)\s*=>?\s*(\S.*?)\s*$`)

// The groups of assignment.
const (
	assignedScope = iota + 1
	assignedName
	assignedValue
)

func (l *lister) addOverride(w word) {
	match := assignment.FindStringSubmatch(w.Text)
	if match == nil {
		l.fail(w.At, "a parameter is set as NAME=VALUE, not as %s", w.Text)
		return
	}
	l.Overrides = append(l.Overrides, Override{
		Scope: splitAt(match[assignedScope], "./:"),
		Name:  match[assignedName],
		Value: Value{Text: match[assignedValue], At: w.At},
	})
}

// addTop takes a module's name, or Xcelium's library.module:view.
func (l *lister) addTop(w word) {
	name, view, _ := strings.Cut(w.Text, ":")
	if view == "config" {
		l.refuse(w, otherBinding)
		return
	}
	l.Tops = append(l.Tops, Value{Text: name[strings.LastIndex(name, ".")+1:], At: w.At})
}

// HasTop reports whether a filelist names a module as a top one.
func (l *Listing) HasTop(module string) bool {
	return slices.ContainsFunc(l.Tops, func(top Value) bool { return top.Text == module })
}
