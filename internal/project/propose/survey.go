package propose

import (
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
	verification = regexp.MustCompile(`(?i)(^|[/_.])(tb|tests?|testbench|dv|uvm\w*|fpv|sva|formal|sim|bind|templates?|pre_\w+)($|[/_.])`)
	technology   = regexp.MustCompile(`(?i)xilinx|altera|fpga|asap7|gate|netlist|synth`)
)

func (p *Proposer) survey(dir string) *survey {
	s := &survey{Proposer: p, dir: dir, outlines: map[string]*svscan.Outline{}, units: map[string][]*svscan.Outline{}, macros: map[string][]*svscan.Outline{}, basenames: map[string][]*svscan.Outline{}}
	paths := s.walk(dir, maxFolderDepth)
	slices.SortStableFunc(paths, func(a, b string) int { return s.unlikeliness(a) - s.unlikeliness(b) })
	for _, path := range paths {
		file, err := p.Files.Read(path)
		if err != nil || s.outlines[file.Path] != nil {
			continue
		}
		o := p.Frontend.Outline(file)
		s.outlines[file.Path], s.basenames[filepath.Base(path)] = o, append(s.basenames[filepath.Base(path)], o)
		for name := range o.Macros {
			s.macros[name] = append(s.macros[name], o)
		}
		for _, unit := range o.Units {
			if s.units[unit.Name] = append(s.units[unit.Name], o); unit.Keyword == "module" && len(s.units[unit.Name]) == 1 {
				s.modules = append(s.modules, unit)
			}
		}
	}
	return s
}

func (s *survey) isVerification(path string) bool {
	return verification.MatchString(source.Relative(s.dir, path))
}

// unlikeliness puts portable RTL before what is written for one technology, and testbenches last.
func (s *survey) unlikeliness(path string) int {
	switch {
	case s.isVerification(path):
		return 2
	case technology.MatchString(source.Relative(s.dir, filepath.Dir(path))):
		return 1
	}
	return 0
}

func (s *survey) walk(dir string, depth int) (sources []string) {
	entries, _ := s.Files.List(dir) // a folder that cannot be listed offers nothing
	for _, e := range entries {
		switch path := filepath.Join(dir, e.Name); {
		case strings.HasPrefix(e.Name, ".") || e.Name == "node_modules":
		case e.Dir && !e.Link && depth > 0:
			sources = append(sources, s.walk(path, depth-1)...)
		case slices.Contains([]string{".sv", ".v", ".svh", ".vh"}, filepath.Ext(path)):
			sources = append(sources, path)
		case slices.Contains([]string{".f", ".vf", ".flist", ".lst"}, filepath.Ext(path)) && !s.isVerification(path):
			s.filelists = append(s.filelists, path)
		}
	}
	return sources
}

var maskedName = regexp.MustCompile(`(?i)mask|share|(^|_)(dom|hpc\d\w?|isw|cms|ti|sec|a2b|b2a|refresh)(_|$)`)

// looksMasked judges a module by its name and the words of its port declarations.
func looksMasked(u *svscan.Unit) bool {
	// A module with more input declarations is a controller, or a whole core.
	const maxInputs = 20
	var declaring, shares, random, indexed bool
	inputs := 0
	for i := u.NameAt; i < u.Last; i++ {
		word := u.Outline.Text(i)
		if word == "masklint" || word == "SILVER" {
			return true
		}
		if word == "input" && i <= u.HeaderEnd {
			inputs++
		}
		if declaring = word == "input" || declaring && word != ";" && word != "output"; declaring && u.Outline.Is(i, svscan.Word) {
			shares = shares || shareWord.MatchString(word)
			random, indexed = random || randomName.MatchString(bare(word)) || shortRandom.MatchString(bare(word)), indexed || strings.Contains(word, "1")
		} else if declaring {
			indexed = indexed || word == "1" && u.Outline.Text(i-1) == "["
		}
	}
	return maskedName.MatchString(u.Name) || inputs <= maxInputs && (shares || random && indexed)
}
