package masking

import "masklint/engine/netlist"

// Reset is an input that resets the design, at 0 if Low is set.
type Reset struct {
	Input netlist.ID
	Low   bool
}

// Clear is one cause that sets some registers asynchronously. Its Input is Zero where the cause is
// logic inside the design.
type Clear struct {
	Reset
	// Values gives each register that it sets its value.
	Values map[netlist.ID]bool
}

// Pulse is a clear that is active from one cycle to another, both included.
type Pulse struct {
	Clear
	First, Last int
}

// Forces returns the value that the pulse gives a register in a cycle. It outlasts the pulse by a
// cycle, since the clock's edge at the pulse's end loads nothing. The nil pulse forces nothing.
func (p *Pulse) Forces(register netlist.ID, cycle int) (value, forced bool) {
	if p == nil || cycle < p.First || cycle > p.Last+1 {
		return false, false
	}
	value, forced = p.Values[register]
	return value, forced
}
