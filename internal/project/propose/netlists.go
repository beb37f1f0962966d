package propose

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// library is a Liberty file, with the names of its cells.
type library struct {
	file  *source.File
	cells map[string]bool
}

var (
	libertyCell = regexp.MustCompile(`\bcell\s*\(\s*"?([^\s")]+)`)
	yosysJSON   = regexp.MustCompile(`^\s*\{\s*"(creator"\s*:\s*"Yosys|modules")`)
)

func (s *survey) addLibrary(file *source.File) {
	found := library{file: file, cells: map[string]bool{}}
	for _, match := range libertyCell.FindAllStringSubmatch(file.Text, -1) {
		found.cells[match[1]] = true
	}
	s.libraries = append(s.libraries, found)
}

func (s *survey) isLibraryCell(name string) bool {
	return slices.ContainsFunc(s.libraries, func(l library) bool { return l.cells[name] })
}

// librariesFor returns the nearest Liberty files that describe some cells between them.
func (s *survey) librariesFor(cells []string, user string) (files []*source.File) {
	nearestFirst := func(a, b library) int { return cmp.Compare(distance(user, a.file.Path), distance(user, b.file.Path)) }
	missing := slices.Clone(cells)
	for _, l := range slices.SortedStableFunc(slices.Values(s.libraries), nearestFirst) {
		before := len(missing)
		missing = slices.DeleteFunc(missing, func(cell string) bool { return l.cells[cell] })
		if len(missing) < before {
			files = append(files, l.file)
		}
	}
	return files
}

// instancesIn lists the type of each instance with named pins, other than of the file's own modules.
// It returns nil for a file with behaviour.
func (s *survey) instancesIn(outline *svscan.Outline) (types []string) {
	own := map[string]bool{}
	for _, unit := range outline.Units {
		own[unit.Name] = !s.isLibraryCell(unit.Name) // it may have stubs of cells
	}
	for i := range outline.Tokens {
		if strings.HasPrefix(outline.Text(i), "always") || outline.Text(i) == "genvar" {
			return nil
		}
		startsItem := outline.Text(i-1) == ";" || outline.Text(i-1) == ")"
		hasPins := outline.Is(i+1, svscan.Word) && outline.Text(i+2) == "(" && outline.Text(i+3) == "."
		isInstance := hasPins || outline.Text(i+1) == "#" && outline.Text(i+2) == "("
		if startsItem && outline.Is(i, svscan.Word) && isInstance && !own[outline.Name(i)] {
			types = append(types, outline.Name(i))
		}
	}
	return types
}

// addIfNetlist records the top modules of a file that is built of cells, and reports whether it is.
// isDeclared marks the units of all source files.
func (s *survey) addIfNetlist(outline *svscan.Outline, isDeclared map[string]bool) bool {
	// Fewer instances of unknown modules are likelier RTL that lacks a file.
	const fewestUnknownCells = 8
	cells := s.instancesIn(outline)
	isRTL := func(name string) bool { return isDeclared[name] && !s.isLibraryCell(name) }
	isKnown := func(name string) bool { return s.isLibraryCell(name) || strings.HasPrefix(name, "$") }
	if slices.ContainsFunc(cells, isRTL) || len(cells) < fewestUnknownCells && !slices.ContainsFunc(cells, isKnown) {
		return false
	}
	isUsed := map[string]bool{}
	for _, unit := range outline.Units {
		for _, name := range unit.Body.Modules {
			isUsed[name] = isUsed[name] || name != unit.Name
		}
	}
	for _, unit := range outline.Units {
		if !isUsed[unit.Name] && !s.isLibraryCell(unit.Name) && skim(unit).hasInput {
			s.addNetlist(declared{module: unit.Name, path: outline.File.Path}, unit, cells)
		}
	}
	return true
}

// addJSON records the top modules of a file, if it is a netlist of Yosys's.
func (s *survey) addJSON(file *source.File) {
	var parsed struct {
		Modules map[string]struct {
			Cells map[string]struct{ Type string }
		}
	}
	if !yosysJSON.MatchString(file.Text) || json.Unmarshal([]byte(file.Text), &parsed) != nil {
		return
	}
	isUsed := map[string]bool{}
	for _, module := range parsed.Modules {
		for _, cell := range module.Cells {
			isUsed[cell.Type] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(parsed.Modules)) {
		if !isUsed[name] && len(parsed.Modules[name].Cells) > 0 && !s.isLibraryCell(name) {
			s.addNetlist(declared{module: name, path: file.Path}, nil, slices.Sorted(maps.Keys(isUsed)))
		}
	}
}

func (s *survey) addNetlist(top declared, unit *svscan.Unit, cells []string) {
	s.subjects = append(s.subjects, &subject{
		declared:  top,
		unit:      unit,
		isNetlist: true,
		libraries: s.librariesFor(cells, top.path),
	})
}

func (s *survey) readNetlist(ctx context.Context, g *Guess) (*frontend.Design, error) {
	g.Netlist = source.Relative(s.dir, g.subject.path)
	for _, file := range g.subject.libraries {
		g.Liberty = append(g.Liberty, source.Relative(s.dir, file.Path))
	}
	file, err := s.Files.Read(g.subject.path)
	if err != nil {
		return nil, err
	}
	netlist := frontend.Netlist{Files: []*source.File{file}, At: file.Line(0), Libraries: g.subject.libraries}
	return s.Frontend.ReadNetlist(ctx, s.Files, netlist, g.Request())
}
