package verdict_test

import (
	"fmt"
	"slices"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// An input, and two registers that read it. Both reset to 1, the second asynchronously.
const (
	input netlist.ID = netlist.One + 1 + iota
	plain
	async
)

var registers = &netlist.Netlist{Gates: []netlist.Gate{
	input: {Op: netlist.Input},
	plain: {Op: netlist.Reg, In: [3]netlist.ID{input}, Init: netlist.InitOne},
	async: {Op: netlist.Reg, In: [3]netlist.ID{input}, Init: netlist.InitOne, Async: true},
}}

// replay returns a wire's values in the first run of a witness, a digit a cycle.
func replay(w *verdict.Witness, id netlist.ID) (digits string) {
	value := registers.ReplayForced(w.Forced(registers), func(id netlist.ID, cycle int) bool {
		return w.Source(registers, 0, id, cycle)
	})
	for cycle := range w.Runs[0].Inputs {
		if value(id, cycle) {
			digits += "1"
		} else {
			digits += "0"
		}
	}
	return digits
}

func TestAWitnessSaysWhatItsRegistersHold(t *testing.T) {
	pulse := &masking.Pulse{Clear: masking.Clear{Values: map[netlist.ID]bool{plain: true}}, First: 1, Last: 1}
	for name, c := range map[string]struct {
		witness      verdict.Witness
		plain, async string
	}{
		"from zero": {plain: "000000", async: "000000"},
		"from free state": {
			witness: verdict.Witness{Runs: [2]verdict.Run{{Registers: map[netlist.ID]bool{plain: true}}}},
			plain:   "100000",
			async:   "000000",
		},
		"through reset": {
			witness: verdict.Witness{FromReset: true, ResetCycles: 2},
			plain:   "100000",
			async:   "111000",
		},
		"with a pulse, which counts the cycles after reset": {
			witness: verdict.Witness{FromReset: true, ResetCycles: 2, Pulse: pulse},
			plain:   "100110",
			async:   "111000",
		},
	} {
		c.witness.Runs[0].Inputs = slices.Repeat([][]bool{{input: false}}, 6)
		if got := replay(&c.witness, plain); got != c.plain {
			t.Errorf("%s: the plain register holds %s, want %s", name, got, c.plain)
		}
		if got := replay(&c.witness, async); got != c.async {
			t.Errorf("%s: the asynchronous register holds %s, want %s", name, got, c.async)
		}
	}
}

func ExampleVerdict() {
	fmt.Println("the worst is", max(verdict.Secure, verdict.Candidate, verdict.Unknown))
	// Output: the worst is candidate
}

func ExampleOrigin_Wires() {
	origin := verdict.Origin{Wire: 9, Probes: []verdict.Probe{{Wire: 4}, {Wire: 7, Cycle: 1}}}
	fmt.Println(origin.Wires())
	// Output: [9 4 7]
}
