package testkit

import (
	"testing"

	"masklint/engine/netlist"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
)

// The mask protects y, and nothing protects z.
const halfMaskedDesign = `module top (input clk, r, input [1:0] a, output y, z);
  logic masked, bare;
  always_ff @(posedge clk) masked <= a[0] ^ r;
  assign y = masked ^ a[1];
  combine u (.p(a[0]), .q(a[1]), .sum(bare));
  delay late (.clk, .d(bare), .q(z));
endmodule
module combine (input p, q, output sum);
  assign sum = p ^ q;
endmodule
module delay (input clk, d, output logic q);
  always_ff @(posedge clk) q <= d;
endmodule
`

const halfMaskedLabels = `sources.files = ["top.sv"]
target = [{ top = "top", random = ["r"], secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] }]`

// HalfMasked checks a small design in which the shares meet twice: harmlessly at y, and in a leak
// at u.sum, which passes a register on its way to z. Its text is top.sv in dir.
func HalfMasked(t testing.TB) (result *finding.Target, dir string) {
	t.Helper()
	dir = Project(t, map[string]string{"top.sv": halfMaskedDesign, config.FileName: halfMaskedLabels})
	return Check(t, Workspace(t), dir, "top", config.Options{}), dir
}

// Wires returns the wires of a signal, which must have some.
func Wires(t testing.TB, result *finding.Target, signal string) []netlist.ID {
	t.Helper()
	wires, _ := result.Map.Lookup(signal)
	if len(wires) == 0 {
		t.Fatalf("%s has no wires in %s", signal, result.Name)
	}
	return wires
}
