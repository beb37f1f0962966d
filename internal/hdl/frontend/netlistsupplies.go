package frontend

import (
	"maps"
	"regexp"
	"slices"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/liberty"
	"masklint/internal/source"
)

// supplyName matches what libraries call supplies and wells, which a Liberty file need not list.
var supplyName = regexp.MustCompile(`(?i)^[ad]?(?:v(?:dd|ss|cc|pwr|gnd|pb|nb|nw|pw|bp|bn|bb|pp)|gnd)\w*$`)

func isSignalName(name string) bool { return !supplyName.MatchString(name) }

// isFiller reports whether a module is the black box of a cell that touches no signal.
func isFiller(m *rtlil.Module) bool {
	isSignal := func(p rtlil.Port) bool { return isSignalName(p.Name) || p.Direction == "output" }
	return m != nil && m.Attributes.Bool("blackbox") && !slices.ContainsFunc(m.Ports, isSignal)
}

// supplyPin is a pin that needs a net to be steady, at a level if that is defined.
type supplyPin struct {
	cell  *rtlil.Cell
	name  string
	level rtlil.Bit
}

// supplyNets holds the pins that each bit of a module feeds, one for each level.
type supplyNets map[rtlil.Bit][]supplyPin

// supplyPorts holds the same for the bits of a module's ports.
type supplyPorts map[portBit][]supplyPin

type portBit struct {
	port string
	bit  int
}

// IsSupply reports whether a bit of a port of the top module feeds supply pins.
func (d *Design) IsSupply(port string, bit int) bool {
	return d.supplies[portBit{port: port, bit: bit}] != nil
}

func (s supplyNets) add(bit rtlil.Bit, pin supplyPin) {
	if !slices.ContainsFunc(s[bit], func(other supplyPin) bool { return other.level == pin.level }) {
		s[bit] = append(s[bit], pin)
	}
}

// pinOfCell is a pin of all instances of a cell.
type pinOfCell struct{ cell, pin string }

// pinRole says whether a pin is a supply, and at which level.
type pinRole struct {
	isSupply bool
	level    rtlil.Bit
}

func roleOf(described *liberty.Cell, pin string) pinRole {
	if slices.ContainsFunc(described.Module.Ports, func(p rtlil.Port) bool { return p.Name == pin }) {
		return pinRole{}
	}
	if level, listed := described.Supplies[pin]; listed {
		return pinRole{isSupply: true, level: level}
	}
	return pinRole{isSupply: !isSignalName(pin), level: rtlil.Undefined}
}

// disconnect takes the supply pins off an instance of a library's cell.
func (r *resolver) disconnect(cell *rtlil.Cell, described *liberty.Cell, supplies supplyNets) {
	for name, bits := range cell.Connections {
		role, known := r.roles[pinOfCell{cell: cell.Type, pin: name}]
		if !known {
			role = roleOf(described, name)
			r.roles[pinOfCell{cell: cell.Type, pin: name}] = role
		}
		if !role.isSupply {
			continue
		}
		for _, bit := range bits {
			supplies.add(bit, supplyPin{cell: cell, name: name, level: role.level})
		}
		delete(cell.Connections, name)
	}
}

// inherit notes the nets that feed the supplies of a module's instance.
func (s supplyNets) inherit(cell *rtlil.Cell, ports supplyPorts) {
	for at, pins := range ports {
		for _, pin := range pins {
			if bits := cell.Connections[at.port]; at.bit < len(bits) {
				s.add(bits[at.bit], supplyPin{cell: cell, name: at.port, level: pin.level})
			}
		}
	}
}

// claimPorts returns a module's supplies, and makes inputs of those that are declared inout.
func (s supplyNets) claimPorts(m *rtlil.Module) supplyPorts {
	ports := supplyPorts{}
	for i, port := range m.Ports {
		isSupply := !isSignalName(port.Name)
		for position, bit := range port.Bits {
			at := portBit{port: port.Name, bit: position}
			switch {
			case bit > rtlil.One && s[bit] != nil:
				ports[at] = s[bit]
				isSupply = true
			case bit <= rtlil.One && len(port.Bits) == 1 && isSupply && port.Direction != "output":
				// The port is also declared supply0 or supply1, so nothing inside depends on it.
				ports[at] = []supplyPin{{level: bit}}
				port.Bits[position] = unusedBit(m)
			}
		}
		if isSupply && port.Direction == "inout" {
			m.Ports[i].Direction = "input"
		}
	}
	return ports
}

func unusedBit(m *rtlil.Module) rtlil.Bit {
	used := []rtlil.Bit{rtlil.One}
	for _, port := range m.Ports {
		used = append(used, port.Bits...)
	}
	for _, net := range m.Nets {
		used = append(used, net.Bits...)
	}
	for _, cell := range m.Cells {
		for _, bits := range cell.Connections {
			used = append(used, bits...)
		}
	}
	return slices.Max(used) + 1
}

// checkSupplies refuses a cell that may be switched off, since its function would then not hold.
func (r *resolver) checkSupplies(m *rtlil.Module, supplies supplyNets) error {
	if len(supplies) == 0 {
		return nil
	}
	driven := r.drivenSupplies(m, supplies)
	for _, bit := range slices.Sorted(maps.Keys(supplies)) {
		for _, pin := range supplies[bit] {
			isConstant := bit == rtlil.Zero || bit == rtlil.One
			switch {
			case isConstant && pin.level != rtlil.Undefined && pin.level != bit:
				return source.Errorf(r.at(pin.cell), "supply pin %s is tied to %d, so its cell is off", pin.name, bit)
			case bit > rtlil.One && driven[bit]:
				return source.Errorf(r.at(pin.cell), "logic drives supply pin %s: switched supplies are not supported",
					pin.name)
			}
		}
	}
	return nil
}

// builtInOutputs are the ports on which Yosys's own cells give their results.
var builtInOutputs = []string{"Y", "Q", "X", "CO", "DATA", "RD_DATA"}

func (r *resolver) drivenSupplies(m *rtlil.Module, supplies supplyNets) map[rtlil.Bit]bool {
	driven := map[rtlil.Bit]bool{}
	outputs := map[string][]string{}
	for _, cell := range m.Cells {
		if _, known := outputs[cell.Type]; !known {
			outputs[cell.Type] = r.outputsOf(cell.Type)
		}
		for _, name := range outputs[cell.Type] {
			for _, bit := range cell.Connections[name] {
				if supplies[bit] != nil {
					driven[bit] = true
				}
			}
		}
	}
	return driven
}

func (r *resolver) outputsOf(cellType string) (names []string) {
	if r.modules[cellType] == nil {
		return builtInOutputs
	}
	for _, port := range r.modules[cellType].Ports {
		if port.Direction == "output" {
			names = append(names, port.Name)
		}
	}
	return names
}
