package frontend

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/liberty"
	"masklint/internal/source"
)

// resolver gives the cells of a netlist their meaning, from the top module downward. What that does
// not reach is never looked at.
type resolver struct {
	modules map[string]*rtlil.Module
	library *liberty.Library
	top     *Module
	// cells holds those that were taken from the library.
	cells map[string]*liberty.Cell
	// resolved holds the netlist's own modules from when they are entered.
	resolved map[string]supplyPorts
	roles    map[pinOfCell]pinRole
}

// resolveCells adds the library's cells to the modules, in place of their stubs, and takes the supplies
// off their instances. It returns the top module's supplies.
func resolveCells(modules map[string]*rtlil.Module, library *liberty.Library, top *Module) (supplyPorts, error) {
	r := &resolver{
		modules:  modules,
		library:  library,
		top:      top,
		cells:    map[string]*liberty.Cell{},
		resolved: map[string]supplyPorts{},
		roles:    map[pinOfCell]pinRole{},
	}
	return r.resolveModule(top.Name)
}

// hasOnlyPorts reports whether a module only declares its ports.
func hasOnlyPorts(m *rtlil.Module) bool {
	if m.Attributes.Bool("blackbox") {
		return true
	}
	if slices.ContainsFunc(m.Cells, func(c rtlil.Cell) bool { return !strings.HasPrefix(c.Type, "$spec") }) {
		return false
	}
	seen := map[rtlil.Bit]bool{}
	for _, port := range m.Ports {
		for _, bit := range port.Bits {
			if seen[bit] || bit <= rtlil.One && port.Direction == "output" {
				return false
			}
			seen[bit] = bit > rtlil.One
		}
	}
	return true
}

func (r *resolver) resolveModule(name string) (supplyPorts, error) {
	if ports, entered := r.resolved[name]; entered {
		return ports, nil
	}
	r.resolved[name] = nil
	m := r.modules[name]
	supplies := supplyNets{}
	for i := range m.Cells {
		if err := r.resolveCell(&m.Cells[i], supplies); err != nil {
			return nil, err
		}
	}
	if err := r.checkSupplies(m, supplies); err != nil {
		return nil, err
	}
	r.resolved[name] = supplies.claimPorts(m)
	return r.resolved[name], nil
}

func (r *resolver) resolveCell(cell *rtlil.Cell, supplies supplyNets) error {
	if err := r.loadCell(cell); err != nil {
		return err
	}
	if r.cells[cell.Type] == nil && cell.Type != r.top.Name && isFiller(r.modules[cell.Type]) {
		delete(r.modules, cell.Type)
	}
	switch described := r.cells[cell.Type]; {
	case described != nil && len(cell.Parameters) > 0:
		return source.Errorf(r.at(cell), "%s is a cell of a library, which has no parameters", cell.Type)
	case described != nil:
		if len(cell.Connections[firstPosition]) > 0 {
			return source.Errorf(r.at(cell), "a Liberty file gives the pins of %s no order; "+
				"connect them by name, or list a file with a stub of the cell under netlist", cell.Type)
		}
		r.disconnect(cell, described, supplies)
	case r.modules[cell.Type] != nil:
		ports, err := r.resolveModule(cell.Type)
		supplies.inherit(cell, ports)
		return err
	case strings.HasPrefix(cell.Type, `\$`):
		// Yosys's write_verilog -noexpr escapes the names of its own cells.
		cell.Type = cell.Type[len(`\`):]
	case !slices.ContainsFunc(slices.Collect(maps.Keys(cell.Connections)), isSignalName):
		// A tap or a filler, which libraries often leave out.
		r.disconnect(cell, &liberty.Cell{Module: &rtlil.Module{}}, supplies)
	}
	return nil
}

// loadCell takes a cell's type from the library, unless the netlist gives it contents.
func (r *resolver) loadCell(cell *rtlil.Cell) error {
	own := r.modules[cell.Type]
	if r.cells[cell.Type] != nil || !r.library.Has(cell.Type) {
		return nil
	}
	// A white box is Yosys's copy of a library's cell.
	if own != nil && !hasOnlyPorts(own) && !own.Attributes.Bool("whitebox") {
		return nil
	}
	described, err := r.library.Cell(cell.Type)
	if err != nil {
		return errors.Join(err, source.Errorf(r.at(cell), "note: the cell %s is used here", cell.Type))
	}
	described.Module.Attributes = rtlil.Values{libraryMark: "1"}
	r.cells[cell.Type] = described
	r.modules[cell.Type] = described.Module
	return nil
}

func (r *resolver) at(cell *rtlil.Cell) source.Span {
	if spans := r.top.LocateAll(cell.Src); len(spans) > 0 {
		return spans[0]
	}
	return r.top.At
}
