package rtlmap

import (
	"regexp"
	"strings"

	"masklint/internal/hdl/svscan"
)

var (
	escapedName = regexp.MustCompile(`\\\S+`)
	plainName   = regexp.MustCompile(`^[A-Za-z_][\w$]*`)
	// afterName matches what lies between two names of a path through generate blocks.
	afterName = regexp.MustCompile(`^(?:\[-?\d+\])*(?:\.|$)`)
)

// Spelling writes the design's names as SystemVerilog. Only the sources tell the escaped name \g.q from
// the net q of a block g, since elaboration calls both g.q.
type Spelling struct {
	m       *Map
	escaped map[string]bool
}

// Spelling looks through the design's sources.
func (m *Map) Spelling() *Spelling {
	s := &Spelling{m: m, escaped: map[string]bool{}}
	for _, outline := range m.design.Outlines {
		for _, name := range escapedName.FindAllString(outline.File.Text, -1) {
			s.escaped[name[1:]] = true
		}
	}
	return s
}

// Identifier spells the name of a module or a port.
func (s *Spelling) Identifier(name string) string {
	if !s.escaped[name] && !svscan.IsKeyword(name) && plainName.FindString(name) == name {
		return name
	}
	return `\` + strings.Join(strings.Fields(name), "_") + " "
}

// Path spells a signal as seen from the top module.
func (s *Spelling) Path(signal Signal) string {
	path := s.local(signal.Name)
	for node := s.m.flat.Instances[signal.Instance]; node.Parent >= 0; node = s.m.flat.Instances[node.Parent] {
		path = s.local(s.m.template(node.Parent).Children[node.Child].Name) + "." + path
	}
	return path
}

// local spells a name within a module, which may lead through blocks. A netlist has none.
func (s *Spelling) local(name string) string {
	if name == "" {
		return ""
	}
	first := s.firstName(name)
	between := afterName.FindStringIndex(name[len(first):])
	if first == "" || between == nil || len(s.m.design.Outlines) == 0 {
		return s.Identifier(name)
	}
	end := len(first) + between[1]
	return s.Identifier(first) + name[len(first):end] + s.local(name[end:])
}

func (s *Spelling) firstName(path string) string {
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".[") {
		if s.escaped[path[:end]] {
			return path[:end]
		}
	}
	return plainName.FindString(path)
}
