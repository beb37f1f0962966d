package frontend

import "masklint/internal/hdl/structural"

// LeaveNetlistsToYosys has Yosys read their structure too.
func (f *Frontend) LeaveNetlistsToYosys() {
	f.readStructure = func(texts []structural.Text, _ structural.Library) (*structural.Netlist, error) {
		return structural.Whole(len(texts)), nil
	}
}
