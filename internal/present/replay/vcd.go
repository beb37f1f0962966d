package replay

import (
	"fmt"
	"slices"
	"strings"

	"masklint/engine/netlist"
)

// VCD returns both runs as a value change dump, with ten nanoseconds to a cycle. It has the
// ports, and each signal that the observed wires read.
func (r *Replay) VCD() string {
	type variable struct {
		side  int
		wires []netlist.ID
	}
	var text strings.Builder
	var variables []variable
	text.WriteString("$version masklint $end\n$timescale 1ns $end\n")
	for side := range r.witness.Runs {
		fmt.Fprintf(&text, "$scope module run%d $end\n", side+1)
		for s := range r.target.Map.Signals() {
			isPort := slices.ContainsFunc(r.target.Flat.Netlist.Ports, func(p netlist.Port) bool { return p.Name == s.Path })
			if isPort || slices.ContainsFunc(s.Wires, func(id netlist.ID) bool { return id > netlist.One && r.inCone(id) }) {
				fmt.Fprintf(&text, "$var wire %d v%d %s $end\n", len(s.Wires), len(variables), strings.Join(strings.Fields(s.Path), "_"))
				variables = append(variables, variable{side, s.Wires})
			}
		}
		fmt.Fprintf(&text, "$var wire 1 o%d masklint_observed $end\n$upscope $end\n", side)
	}
	text.WriteString("$enddefinitions $end\n")
	clock, last := r.target.Flat.Clock, make([]string, len(variables))
	for half := range 2 * len(r.values) {
		// Each cycle starts with the clock's edge.
		cycle, high := half/2, (half%2 == 0) != clock.Low
		fmt.Fprintf(&text, "#%d\n", 5*half)
		for i, v := range variables {
			digits := []byte(r.digits(v.wires, v.side, cycle))
			for bit, id := range v.wires {
				if id < 0 {
					digits[len(digits)-1-bit] = 'x'
				} else if id == clock.Input && id != netlist.Zero {
					digits[len(digits)-1-bit] = map[bool]byte{false: '0', true: '1'}[high]
				}
			}
			if string(digits) != last[i] {
				last[i] = string(digits)
				fmt.Fprintf(&text, "b%s v%d\n", digits, i)
			}
		}
		for side, run := range r.witness.Runs {
			if half == 2*len(r.values)-2 {
				fmt.Fprintf(&text, "%do%d\n", map[bool]int{true: 1}[run.Value], side)
			}
		}
	}
	return text.String() + fmt.Sprintf("#%d\n", 10*len(r.values))
}
