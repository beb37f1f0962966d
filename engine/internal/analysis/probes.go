package analysis

import (
	"math"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// cycleRange is the cycles from first to last, both included.
type cycleRange struct{ first, last int }

// probesOver puts a probe on each wire in each of its cycles, in the order that a survey takes.
func probesOver(wires []netlist.ID, cycles func(netlist.ID) cycleRange) []verdict.Probe {
	probes, _ := firstProbesOver(wires, cycles, math.MaxInt)
	return probes
}

// firstProbesOver stops at a number of probes, and reports whether those were all.
func firstProbesOver(
	wires []netlist.ID, cycles func(netlist.ID) cycleRange, limit int,
) (probes []verdict.Probe, all bool) {
	whole := cycleRange{first: math.MaxInt, last: -1}
	for _, id := range wires {
		whole.first = min(whole.first, cycles(id).first)
		whole.last = max(whole.last, cycles(id).last)
	}
	for cycle := whole.first; cycle <= whole.last; cycle++ {
		for _, id := range wires {
			if own := cycles(id); cycle < own.first || cycle > own.last {
				continue
			}
			if len(probes) == limit {
				return probes, false
			}
			probes = append(probes, verdict.Probe{Wire: id, Cycle: cycle})
		}
	}
	return probes, true
}
