package replay

import (
	"fmt"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/rtlmap"
)

// dump is a value change dump in the making.
type dump struct {
	*Replay
	text      strings.Builder
	variables []variable
}

// variable is one signal in one run. The dump calls it v and its index.
type variable struct {
	side  int
	wires []netlist.ID
	// written is the last value in the dump.
	written string
}

// VCD returns both runs as a value change dump, with ten nanoseconds to a cycle. It has the
// ports, and each signal that the observed wires read.
func (r *Replay) VCD() string {
	d := &dump{Replay: r}
	d.text.WriteString("$version masklint $end\n$timescale 1ns $end\n")
	d.text.WriteString(r.dumpComment())
	for side := range r.witness.Runs {
		d.declareRun(side)
	}
	d.text.WriteString("$enddefinitions $end\n")
	// Each cycle starts with the clock's edge.
	levelAfterEdge := !r.target.Flat.Clock.Low
	for cycle := range r.values {
		d.writeChanges(cycle*cycleTime, cycle, levelAfterEdge)
		if cycle == len(r.values)-1 {
			d.writeObserved()
		}
		d.writeChanges(cycle*cycleTime+cycleTime/2, cycle, !levelAfterEdge)
	}
	fmt.Fprintf(&d.text, "#%d\n", len(r.values)*cycleTime)
	return d.text.String()
}

func (d *dump) declareRun(side int) {
	fmt.Fprintf(&d.text, "$scope module run%d $end\n", side+1)
	for signal := range d.target.Map.Signals() {
		if d.isPort(signal) || slices.ContainsFunc(signal.Wires, d.isObservedLogic) {
			name := withoutSpaces(signal.Path)
			fmt.Fprintf(&d.text, "$var wire %d v%d %s $end\n", len(signal.Wires), len(d.variables), name)
			d.variables = append(d.variables, variable{side: side, wires: signal.Wires})
		}
	}
	fmt.Fprintf(&d.text, "$var wire 1 o%d masklint_observed $end\n$upscope $end\n", side)
}

func (d *dump) isPort(signal rtlmap.Signal) bool {
	return slices.ContainsFunc(d.target.Flat.Netlist.Ports, func(p netlist.Port) bool { return p.Name == signal.Path })
}

func (d *dump) writeChanges(time, cycle int, clockLevel bool) {
	fmt.Fprintf(&d.text, "#%d\n", time)
	for i, v := range d.variables {
		value := digits(v.wires, func(id netlist.ID) byte {
			switch {
			case id < 0:
				return 'x'
			case id == d.target.Flat.Clock.Input && id != netlist.Zero:
				return digit(clockLevel)
			}
			return digit(d.value(id, v.side, cycle))
		})
		if value != v.written {
			d.variables[i].written = value
			fmt.Fprintf(&d.text, "b%s v%d\n", value, i)
		}
	}
}

func (d *dump) writeObserved() {
	for side, run := range d.witness.Runs {
		fmt.Fprintf(&d.text, "%co%d\n", digit(run.Value), side)
	}
}
