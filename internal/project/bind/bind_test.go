package bind_test

import (
	"slices"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

const design = `module top (input clk, rst, mode, go, input [1:0][1:0] a,
  (* masklint = "random" *) input r, output logic y);
  always_ff @(posedge clk) y <= !rst & go & (mode ? ^a : r);
endmodule
`

const labels = `sources.files = ["top.sv"]
[[target]]
top = "top"
cycles = 3
reset = { rst = 1 }
constants = { mode = 0 }
schedule = { go = [0, 1] }
secret = [{ name = "a", shares = ["a[1]", "a[0]"] }]
`

func TestLabelsAndAttributesBecomeASpecOnTheNetlist(t *testing.T) {
	dir := testkit.Project(t, map[string]string{"top.sv": design, config.FileName: labels})
	bound := testkit.Design(t, testkit.Workspace(t), dir, "top").Binding
	port := map[string][]netlist.ID{}
	for _, p := range bound.Flat.Netlist.Ports {
		port[p.Name] = p.Bits
	}
	spec := bound.Spec
	shares := spec.Secrets[0].Shares
	if !slices.Equal(shares[0], port["a"][2:]) || !slices.Equal(shares[1], port["a"][:2]) {
		t.Errorf("the shares are %v of %v", shares, port["a"])
	}
	if len(spec.Randoms) != 1 || spec.Randoms[0].Input != port["r"][0] {
		t.Errorf("the masks are %+v", spec.Randoms)
	}
	if !slices.Equal(spec.Resets, []masking.Reset{{Input: port["rst"][0]}}) {
		t.Errorf("the resets are %+v", spec.Resets)
	}
	if scheduled := spec.Schedule[0]; scheduled.At(0) != masking.Low || scheduled.At(2) != masking.High {
		t.Errorf("go is scheduled as %+v", scheduled)
	}
	if readers := bound.Flat.Netlist.Fanout().Of(port["a"][0]); len(readers) != 0 {
		t.Errorf("the constant should leave a unread, but %v read it", readers)
	}
}
