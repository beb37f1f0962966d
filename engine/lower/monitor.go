package lower

import (
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// ResetMonitor follows the asynchronous resets of the live registers through a simulation of the
// inputs, however they are routed: through gates, synchronisers, or inputs that are tied. It leaves out
// those that end later than others, since the netlist itself holds their registers back.
type ResetMonitor struct {
	design  *Design
	machine *ternary.Machine
	// pending holds the gates of the resets, and for each whether it has yet to be active.
	pending map[netlist.ID]bool
}

// MonitorResets returns a monitor at power-up.
func (d *Design) MonitorResets() *ResetMonitor {
	m := &ResetMonitor{
		design:  d,
		machine: d.resets.powerUp(ternary.New(&d.resets.Netlist)),
		pending: map[netlist.ID]bool{},
	}
	for _, line := range d.resets.lines {
		if line.live && line.late == 0 && (line.byInput || line.atPowerUp) {
			m.pending[line.gate] = true
		}
	}
	return m
}

// Apply sets the inputs. It returns High if some reset is active, Low if none is, and else Any.
func (m *ResetMonitor) Apply(level func(input netlist.ID) masking.Level) masking.Level {
	for _, input := range m.design.resets.inputs {
		m.machine.Values[input.gate] = ternary.Unknown
		if known := level(input.port); known != masking.Any {
			m.machine.Values[input.gate] = ternary.Of(known == masking.High)
		}
	}
	m.machine.Settle()
	some := ternary.Low
	for gate := range m.pending {
		value := m.machine.Values[gate]
		some = ternary.Eval(netlist.Or, some, value, ternary.Unknown)
		if value == ternary.High {
			m.pending[gate] = false
		}
	}
	m.holdResetValues()
	if some == ternary.Unknown {
		return masking.Any
	}
	return masking.LevelOf(some == ternary.High)
}

// holdResetValues lets a synchroniser remember a reset that ends before the next clock edge.
func (m *ResetMonitor) holdResetValues() {
	for state, output := range m.design.resets.outputs {
		m.machine.Values[state] = m.machine.Values[output]
	}
}

// Clock takes the clock's edge under the inputs that were applied last.
func (m *ResetMonitor) Clock() { m.machine.Clock() }

// Pending reports whether some reset has not been active so far.
func (m *ResetMonitor) Pending() bool {
	for _, pending := range m.pending {
		if pending {
			return true
		}
	}
	return false
}
