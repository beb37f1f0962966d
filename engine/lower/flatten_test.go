package lower

import (
	"testing"

	"masklint/engine/netlist"
)

// withOutput makes a module whose gates follow the ports of a random one. The last gate is its output.
func withOutput(gates ...Gate) *Template {
	t := newModule()
	t.Gates = append(t.Gates, gates...)
	t.Ports = append(t.Ports, Port{Name: "y", Output: true, Bits: []Bit{Bit(len(t.Gates) - 1)}})
	return t
}

func TestTheLatchOfAClockGateMayReadARegister(t *testing.T) {
	const (
		enable = firstGate + iota
		clockLow
		last
		latched
		gatedClock
	)
	module := withOutput(
		Gate{Op: netlist.Reg, In: [3]Bit{freeBit, clockBit, absent}},
		Gate{Op: netlist.Not, In: [3]Bit{clockBit}},
		Gate{Op: netlist.Reg, In: [3]Bit{latched, absent, absent}},
		Gate{Op: opLatch, In: [3]Bit{last, enable, clockLow}},
		Gate{Op: netlist.And, In: [3]Bit{clockBit, latched}},
		Gate{Op: netlist.Reg, In: [3]Bit{freeBit, gatedClock, absent}},
	)
	d, err := Flatten(&Body{Template: module}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	gated, _ := d.Wire(0, gatedClock+1)
	want, _ := d.Wire(0, enable)
	if _, got, _, _ := d.Netlist.Enable(gated); got != want {
		t.Errorf("the enable is wire %d, want %d", got, want)
	}
}

func TestAGateAddedForAnAddedOneHasAnOrigin(t *testing.T) {
	const (
		undefined = firstGate + iota
		register
	)
	module := withOutput(Gate{Op: netlist.Input}, Gate{Op: netlist.Reg, In: [3]Bit{undefined, clockBit, absent}})
	module.Resets = []Reset{{Register: register, Control: resetBit, Value: freeBit}}
	d, err := Flatten(&Body{Template: module}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for id := d.Netlist.InputEnd(); int(id) < len(d.Netlist.Gates); id++ {
		if got := d.Local(id).Bit; got != register {
			t.Errorf("wire %d was made for bit %d, want %d", id, got, register)
		}
	}
}
