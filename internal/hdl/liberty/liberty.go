// Package liberty reads what the cells of a Liberty file compute, and gives each as a module of gates.
package liberty

import (
	"masklint/engine/rtlil"
	"masklint/internal/source"
)

// Library knows the cells of some files by name. It reads a cell only when that is asked for.
type Library struct{ cells map[string]entry }

// entry is a cell, with the library group that may hold the types of its buses.
type entry struct {
	statement
	library *group
}

// Cell is what a library says of one cell.
type Cell struct {
	// Module has the signal pins as its ports, and Yosys's gate cells as its contents.
	Module *rtlil.Module
	// Supplies gives each supply pin its level, which is undefined for a well or the like.
	Supplies map[string]rtlil.Bit
}

// Read finds the cells of some files. Of two with one name, the first counts.
func Read(files []*source.File) (*Library, error) {
	l := &Library{cells: map[string]entry{}}
	for _, file := range files {
		if err := l.addFile(file); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func (l *Library) addFile(file *source.File) error {
	libraries, err := scanFrom(file, 0).statements(endOfFile)
	if err != nil {
		return err
	}
	if len(libraries) == 0 {
		return source.Errorf(file.Line(0), "this Liberty file holds no library")
	}
	for _, s := range libraries {
		if !s.is("library") {
			return source.Errorf(s.name, "a Liberty file holds a library group, not %.40s", s.name.Text())
		}
		library, err := s.open()
		if err != nil {
			return err
		}
		for _, cell := range library.inside {
			if cell.is("cell") && !l.Has(cell.value()) {
				l.cells[cell.value()] = entry{statement: cell, library: &library}
			}
		}
	}
	return nil
}

// Has reports whether there is a cell of a name.
func (l *Library) Has(name string) bool { return l.cells[name].library != nil }

// Cell reads one that the library has. An error stands in the Liberty file.
func (l *Library) Cell(name string) (*Cell, error) {
	found := l.cells[name]
	cell, err := found.open()
	if err != nil {
		return nil, err
	}
	b := newBuilder(cell, found.library)
	b.declarePins()
	b.addStorage()
	b.addPorts()
	if b.err != nil {
		return nil, b.err
	}
	return &Cell{Module: b.module, Supplies: b.supplies}, nil
}
