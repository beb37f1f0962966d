package propose

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// survey is what a folder holds, from a skim of its files.
type survey struct {
	*Proposer
	dir       string
	filelists []string
	outlines  map[string]*svscan.Outline
	// Each of these lists the files that offer a name, the likeliest to be meant first.
	units, macros, basenames map[string][]*svscan.Outline
	modules                  []*svscan.Unit
}

const maxFolderDepth = 24

var (
	verification = regexp.MustCompile(
		`(?i)(^|[/_.])(tb|tests?|testbench|dv|uvm\w*|fpv|sva|formal|sim|bind|templates?|pre_\w+)($|[/_.])`)
	technology = regexp.MustCompile(`(?i)xilinx|altera|fpga|asap7|gate|netlist|synth`)

	sourceExtensions   = []string{".sv", ".v", ".svh", ".vh"}
	filelistExtensions = []string{".f", ".vf", ".flist", ".lst"}
)

func (p *Proposer) survey(dir string) *survey {
	s := &survey{
		Proposer:  p,
		dir:       dir,
		outlines:  map[string]*svscan.Outline{},
		units:     map[string][]*svscan.Outline{},
		macros:    map[string][]*svscan.Outline{},
		basenames: map[string][]*svscan.Outline{},
	}
	paths := s.walk(dir, maxFolderDepth)
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(s.purposeOf(a), s.purposeOf(b)) })
	for _, path := range paths {
		file, err := p.Files.Read(path)
		if err == nil && s.outlines[file.Path] == nil {
			s.add(filepath.Base(path), file)
		}
	}
	return s
}

// add records what a file offers. It may have been found through a link that has another basename.
func (s *survey) add(basename string, file *source.File) {
	outline := s.Frontend.Outline(file)
	s.outlines[file.Path] = outline
	s.basenames[basename] = append(s.basenames[basename], outline)
	for name := range outline.Macros {
		s.macros[name] = append(s.macros[name], outline)
	}
	for _, unit := range outline.Units {
		if unit.Keyword == "module" && s.units[unit.Name] == nil {
			s.modules = append(s.modules, unit)
		}
		s.units[unit.Name] = append(s.units[unit.Name], outline)
	}
}

func (s *survey) isVerification(path string) bool {
	return verification.MatchString(source.Relative(s.dir, path))
}

// purpose is what a file is written for. The earlier ones are likelier to be meant.
type purpose int

const (
	portableRTL purpose = iota
	oneTechnology
	testbench
)

func (s *survey) purposeOf(path string) purpose {
	switch {
	case s.isVerification(path):
		return testbench
	case technology.MatchString(source.Relative(s.dir, filepath.Dir(path))):
		return oneTechnology
	}
	return portableRTL
}

// walk returns the source files below a folder, and records the filelists.
func (s *survey) walk(dir string, depth int) (sources []string) {
	entries, _ := s.Files.List(dir) // a folder that cannot be listed offers nothing
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name)
		switch {
		case strings.HasPrefix(entry.Name, ".") || entry.Name == "node_modules":
			continue
		case entry.Dir && !entry.Link && depth > 0:
			sources = append(sources, s.walk(path, depth-1)...)
		case slices.Contains(sourceExtensions, filepath.Ext(path)):
			sources = append(sources, path)
		case slices.Contains(filelistExtensions, filepath.Ext(path)) && !s.isVerification(path):
			s.filelists = append(s.filelists, path)
		}
	}
	return sources
}
