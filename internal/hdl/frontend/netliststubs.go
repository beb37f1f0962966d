package frontend

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/svscan"
)

// firstPosition is the first port of the stubs that are made from a library. Only a connection by order
// reaches it, and so gives itself away.
const firstPosition = "masklint_first_position"

// stubs declares the library's cells that the netlist names but does not declare, so that Yosys knows
// how wide their pins are.
func (v *verilogNetlist) stubs() string {
	used := map[string]bool{}
	for _, s := range v.stretches {
		if s.unit == nil {
			continue
		}
		for _, name := range s.unit.Body.Modules {
			used[name] = true
		}
	}
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(used)) {
		if pins := v.pinsOf(name); pins != nil && !v.declared[name].Known() {
			text.WriteString(stubOf(name, pins))
		}
	}
	return text.String()
}

// pinsOf returns the pins of a library's cell, with its supplies, or nil.
func (v *verilogNetlist) pinsOf(name string) []rtlil.Port {
	if !v.library.Has(name) {
		return nil
	}
	// An error is reported where the cell turns out to be used.
	cell, err := v.library.Cell(name)
	if err != nil {
		return nil
	}
	pins := append([]rtlil.Port{}, cell.Module.Ports...)
	for _, name := range slices.Sorted(maps.Keys(cell.Supplies)) {
		if !slices.ContainsFunc(pins, func(p rtlil.Port) bool { return p.Name == name }) {
			pins = append(pins, rtlil.Port{Name: name, Direction: "input", Bits: make([]rtlil.Bit, 1)})
		}
	}
	// No other text of a library reaches Yosys.
	return slices.DeleteFunc(pins, func(p rtlil.Port) bool { return !svscan.IsIdentifier(p.Name) })
}

func stubOf(cell string, pins []rtlil.Port) string {
	ports := []string{"input " + firstPosition}
	for _, pin := range pins {
		ports = append(ports, fmt.Sprintf(`%s [%d:0] \%s `, pin.Direction, len(pin.Bits)-1, pin.Name))
	}
	return fmt.Sprintf("(* blackbox *) module \\%s (%s); endmodule\n", cell, strings.Join(ports, ", "))
}

// distinctUnits returns those of one name that differ, since files that were written apart may each
// hold a copy of a module. A stub gives way to contents.
func distinctUnits(units []*svscan.Unit) (distinct []*svscan.Unit) {
	if len(units) <= 1 {
		return units
	}
	candidates := slices.DeleteFunc(slices.Clone(units), declaresOnlyPorts)
	if len(candidates) == 0 {
		candidates = units
	}
	for _, u := range candidates {
		if distinct == nil || !slices.Equal(wordsOf(u), wordsOf(distinct[0])) {
			distinct = append(distinct, u)
		}
	}
	return distinct
}

func wordsOf(u *svscan.Unit) (words []string) {
	for i := u.NameAt; i <= u.Last; i++ {
		words = append(words, u.Outline.Text(i))
	}
	return words
}

var portStatements = []string{"input", "output", "inout", "wire", "reg", "endmodule"}

func declaresOnlyPorts(u *svscan.Unit) bool {
	o := u.Outline
	for i := u.HeaderEnd; i < u.Last; i++ {
		if o.Text(i) == "=" || o.Text(i) == ";" && !slices.Contains(portStatements, o.Text(i+1)) {
			return false
		}
	}
	return u.Keyword == "module"
}

func (x *index) dropRepeatedUnits() {
	for name, units := range x.units {
		var written []*svscan.Unit
		for _, u := range units {
			written = append(written, u.Unit)
		}
		distinct := distinctUnits(written)
		x.units[name] = slices.DeleteFunc(units, func(u unit) bool { return !slices.Contains(distinct, u.Unit) })
	}
}
