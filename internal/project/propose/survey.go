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
	subjects                 []*subject
	libraries                []library
	// lists holds the filelists that can be read.
	lists []*candidateList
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
	for _, found := range s.read(paths, ".lib") {
		s.addLibrary(found.File)
	}
	s.addSources(s.read(paths, sourceExtensions...))
	for _, found := range s.read(paths, ".json") {
		s.addJSON(found.File)
	}
	for _, path := range s.filelists {
		if list := s.readFilelist(path); list != nil {
			s.lists = append(s.lists, list)
		}
	}
	return s
}

// foundFile may have been found through a link that has another basename.
type foundFile struct {
	*source.File
	basename string
}

// read returns the files of some kinds, each once. One that cannot be read offers nothing.
func (s *survey) read(paths []string, extensions ...string) (files []foundFile) {
	seen := map[string]bool{}
	for _, path := range paths {
		if !slices.Contains(extensions, filepath.Ext(path)) {
			continue
		}
		file, err := s.Files.Read(path)
		if err == nil && !seen[file.Path] {
			seen[file.Path] = true
			files = append(files, foundFile{File: file, basename: filepath.Base(path)})
		}
	}
	return files
}

// addSources tells netlists from RTL. A netlist offers its modules to no other file.
func (s *survey) addSources(files []foundFile) {
	isDeclared := map[string]bool{}
	for _, found := range files {
		s.outlines[found.Path] = s.Frontend.Outline(found.File)
		for _, unit := range s.outlines[found.Path].Units {
			isDeclared[unit.Name] = true
		}
	}
	for _, found := range files {
		outline := s.outlines[found.Path]
		if filepath.Ext(found.basename) != ".v" || !s.addIfNetlist(outline, isDeclared) {
			s.add(found.basename, outline)
		}
	}
}

// add records what a file of RTL offers.
func (s *survey) add(basename string, outline *svscan.Outline) {
	s.basenames[basename] = append(s.basenames[basename], outline)
	for name := range outline.Macros {
		s.macros[name] = append(s.macros[name], outline)
	}
	for _, unit := range outline.Units {
		if unit.Keyword == "module" && !slices.Contains(s.units[unit.Name], outline) {
			s.subjects = append(s.subjects, &subject{declared: declared{module: unit.Name, path: outline.File.Path}, unit: unit})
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

// walk returns the files below a folder, but records the filelists.
func (s *survey) walk(dir string, depth int) (paths []string) {
	entries, _ := s.Files.List(dir) // a folder that cannot be listed offers nothing
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name)
		switch {
		case strings.HasPrefix(entry.Name, ".") || entry.Name == "node_modules":
			continue
		case entry.Dir && !entry.Link && depth > 0:
			paths = append(paths, s.walk(path, depth-1)...)
		case slices.Contains(filelistExtensions, filepath.Ext(path)) && !s.isVerification(path):
			s.filelists = append(s.filelists, path)
		default:
			paths = append(paths, path)
		}
	}
	return paths
}
