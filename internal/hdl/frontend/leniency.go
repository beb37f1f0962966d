package frontend

import (
	"path/filepath"
	"regexp"
	"strings"

	"masklint/internal/hdl/respell"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// leniency is the part of a plan that lets the front end read what other tools accept. Like the rest of
// the plan, it grows only in answer to an error.
type leniency struct {
	// allowed holds the flags of allowances, and warnings the errors that these have put aside.
	allowed  []string
	warnings []*source.Error
	// attributes names those of other tools that are left out.
	attributes svscan.WordSet
	// assertions holds the calls of $fatal and its like that stand in procedures.
	assertions map[position]bool
	// unused holds the variables that nothing refers to, and whose initial values are not constant.
	unused   map[position]bool
	memories memoryFiles
}

func newLeniency() *leniency {
	return &leniency{attributes: svscan.WordSet{}, assertions: map[position]bool{}, unused: map[position]bool{}}
}

func (p *piece) tokens() *respell.Text { return respell.New(p.file.Outline, p.first, p.last) }

func (p *piece) positionOf(token int) position { return position{file: p.file.order, token: token} }

// mayBeVerilog reports whether the piece was written in a file that is not named as SystemVerilog.
func (p *piece) mayBeVerilog() bool {
	extension := filepath.Ext(p.file.Origin(p.first).Outline.File.Path)
	return !strings.HasPrefix(strings.ToLower(extension), ".sv")
}

// edits returns the tokens of a piece that the front end is to read otherwise.
func (l *leniency) edits(p *piece, x *index) map[int]string {
	t := p.tokens()
	if p.mayBeVerilog() {
		t.EscapeNames(func(name string) bool { return x.units[name] != nil })
	}
	t.PlainNets()
	t.PlainStatements()
	if len(x.primitives) > 0 {
		t.PrimitiveInstances(func(name string) bool { return x.primitives[name] })
	}
	t.RedirectMemoryFiles(func(call int) []respell.Copy { return l.memories.copies[p.positionOf(call)] })
	t.DropTasks(func(call int) bool { return l.assertions[p.positionOf(call)] })
	moduleName := p.first
	if p.unit != nil {
		moduleName = p.unit.NameAt
		t.DropTrailingCommas(p.unit.HeaderEnd)
	}
	if p.unit != nil && p.unit.Keyword == "primitive" {
		t.PrimitiveAsModule(p.unit.NameAt)
	}
	t.DropAttributes(l.attributes, moduleName)
	for name := range l.unused {
		if name.file == p.file.order && p.holds(name.token) {
			t.DropInitialiser(name.token)
		}
	}
	return t.Edits
}

var (
	severityTask    = regexp.MustCompile(`^unsupported system task '\$(?:fatal|error|warning|info)'`)
	netInitialiser  = regexp.MustCompile(`^reading net state during design initialization`)
	memoryAttribute = regexp.MustCompile(`^cannot infer memory from a variable despite '([^']+)' attribute`)
)

func (l *leniency) size() int {
	return len(l.allowed) + len(l.attributes) + len(l.assertions) + len(l.unused) + len(l.memories.staged)
}

// extend adds what may mend an attempt, and reports whether there was anything.
func (l *leniency) extend(r *reading, a *attempt) (extended bool, err error) {
	before := l.size()
	for _, f := range a.faults {
		if f.piece == nil {
			continue
		}
		if err := l.answer(r, f); err != nil {
			return false, err
		}
	}
	return l.size() > before, nil
}

func (l *leniency) answer(r *reading, f fault) error {
	l.allow(f)
	t := f.piece.tokens()
	for _, name := range t.AttributesAt(f.token) {
		l.attributes[name] = true
	}
	switch {
	case severityTask.MatchString(f.Message):
		l.assertions[f.piece.positionOf(f.token)] = true
	case memoryAttribute.MatchString(f.Message):
		l.attributes[memoryAttribute.FindStringSubmatch(f.Message)[1]] = true
	case netInitialiser.MatchString(f.Message) && f.piece.unit != nil && f.piece.unit.Keyword == "module":
		if name, found := t.UnusedInitialised(f.token); found {
			l.unused[f.piece.positionOf(name)] = true
		}
	case unsupplied.MatchString(f.Message):
		return l.memories.supply(r, f)
	}
	return nil
}
