package testkit

import (
	"slices"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
)

// The shares meet at y, which a reset holds back.
const steeredDesign = `module top (input clk, rst, en, stall, input [1:0] mode, input [5:2] pick,
  input \$end , input [1:0] a, output y, z);
  logic kept;
  always_ff @(posedge clk) kept <= rst ? 0 : a[0];
  assign y = kept ^ a[1];
  assign z = ^{en, stall, mode, pick, \$end };
endmodule
`

const steeredLabels = `sources.files = ["top.sv"]
target = [{ top = "top", cycles = 3, reset = { rst = 1 }, secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] }]`

// Level is the value of one bit of a port in some cycles of the design.
type Level struct {
	Port   string
	Bit    int
	High   bool
	Cycles []int
}

// Steered checks a small design with one leak, and gives its witness a control sequence. The design has
// a reset, and the public inputs en, stall, mode[1:0], pick[5:2] and $end.
func Steered(t testing.TB, levels ...Level) (result *finding.Target, dir string) {
	t.Helper()
	dir = Project(t, map[string]string{"top.sv": steeredDesign, config.FileName: steeredLabels})
	result = Check(t, Workspace(t), dir, "top", config.Options{})
	leak := result.Findings[0]
	origin, witness := *leak.Origin, *leak.Origin.Witness
	origin.Witness = &witness
	witness.Control = nil
	for _, level := range levels {
		for _, port := range result.Flat.Netlist.Ports {
			for i := 0; port.Name == level.Port && i < len(level.Cycles); i++ {
				witness.Control = append(witness.Control, verdict.Setting{
					Input: port.Bits[level.Bit],
					Cycle: level.Cycles[i] + witness.ResetCycles,
					High:  level.High,
				})
			}
		}
	}
	slices.SortStableFunc(witness.Control, func(a, b verdict.Setting) int { return a.Cycle - b.Cycle })
	result.Lead(leak, &origin)
	return result, dir
}
