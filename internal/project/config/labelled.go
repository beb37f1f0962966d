package config

import (
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// labelFinder looks for attributes that may label a share, in a text and in the macros and headers that it uses.
// It errs towards yes: a module that is wrongly taken gets an error, while one that is passed over could leak unseen.
type labelFinder struct {
	files source.FS
	// macros has the tokens of every definition that was met, and headers the answer for each that was included.
	macros  map[string][]*svscan.Outline
	headers map[string]bool
	// expanding marks the macros that are being looked into, or have shown no label.
	expanding map[string]bool
}

func newLabelFinder(files source.FS) *labelFinder {
	return &labelFinder{
		files:     files,
		macros:    map[string][]*svscan.Outline{},
		headers:   map[string]bool{},
		expanding: map[string]bool{},
	}
}

// labelledModules returns those of a file on whose ports an attribute may name a share.
func labelledModules(files source.FS, outline *svscan.Outline) (modules []*svscan.Unit) {
	f, next := newLabelFinder(files), 0
	for _, unit := range outline.Units {
		f.finds(outline, next, unit.NameAt)
		next = unit.Last + 1
		clear(f.expanding) // a macro may have been defined since
		if f.finds(outline, unit.NameAt, next) && unit.Keyword == "module" && svscan.IsIdentifier(unit.Name) {
			modules = append(modules, unit)
		}
	}
	return modules
}

// LabelsShares reports whether a file may label a share anywhere, be it in a module that is only half typed.
func LabelsShares(files source.FS, outline *svscan.Outline) bool {
	return newLabelFinder(files).finds(outline, 0, len(outline.Tokens))
}

// finds goes through the tokens from one up to another, and takes in all their definitions.
func (f *labelFinder) finds(o *svscan.Outline, from, to int) (found bool) {
	for i := from; i < to; i++ {
		switch {
		case o.Is(i, svscan.Define):
			f.define(o, i)
		case o.Text(i) == "`include":
			found = f.include(o, strings.Trim(o.Text(i+1), `"`)) || found
		case o.Is(i, svscan.Directive):
			found = found || f.expand(o.Text(i)[1:])
		default:
			found = found || isShareLabel(o, i)
		}
	}
	return found
}

func (f *labelFinder) define(o *svscan.Outline, i int) {
	text := strings.ReplaceAll(strings.TrimPrefix(o.Text(i), "`define"), "\\\n", "\n")
	definition := svscan.Scan(source.NewFile(o.File.Path, text))
	f.macros[definition.Text(0)] = append(f.macros[definition.Text(0)], definition)
}

func (f *labelFinder) expand(name string) bool {
	if f.expanding[name] {
		return false
	}
	f.expanding[name] = true
	found := slices.ContainsFunc(f.macros[name], func(o *svscan.Outline) bool { return f.finds(o, 1, len(o.Tokens)) })
	f.expanding[name] = !found
	return found
}

func (f *labelFinder) include(from *svscan.Outline, name string) bool {
	path := filepath.Join(filepath.Dir(from.File.Path), name)
	if _, known := f.headers[path]; !known {
		f.headers[path] = false
		if file, err := f.files.Read(path); err == nil {
			header := svscan.Scan(file)
			f.headers[path] = f.finds(header, 0, len(header.Tokens))
		}
	}
	return f.headers[path]
}

// otherLabels start the values of masklint's attribute that are known to name no share.
var otherLabels = []string{"random", "public", "constant", "reset", "pini"}

// isShareLabel reports whether a token is the name of an attribute that may label a share.
func isShareLabel(o *svscan.Outline, i int) bool {
	if o.Text(i+1) != "=" || o.Text(i-1) != "*" && o.Text(i-1) != "," {
		return false
	}
	value := strings.TrimLeft(o.Text(i+2)+o.Text(i+3), "`\" ")
	switch o.Text(i) {
	case "masklint":
		return !slices.ContainsFunc(otherLabels, func(label string) bool { return strings.HasPrefix(value, label) })
	case "SILVER":
		return strings.Contains(o.Text(i+2), "_") // it writes a share as VARIABLE_INDEX
	}
	return false
}
