package lsp_test

import (
	"strings"
	"testing"
)

func TestADoubtIsCountedUntilItIsWaived(t *testing.T) {
	const racing = `module d (input clk, go, input [1:0] a, output logic y);
  logic en;
  always_ff @(posedge clk) en <= go;
  wire gclk = clk & en;
  always_ff @(posedge gclk) y <= a[0];
endmodule
`
	c := open(t, racing, labels, object{})
	c.awaitRules("d.sv", "hollow-label")
	c.await("masklint/status", "d.sv", func(m message) bool {
		return strings.Contains(m.Raw, `; 1 doubt"`) && strings.Contains(m.Raw, `"doubts":1`)
	})
	c.await("masklint/targets", "", func(m message) bool { return strings.Contains(m.Raw, `"doubts":1`) })

	c.apply(c.action("d.sv", 4, "Waive the hollow-label").Edit)
	c.awaitRules("d.sv")
	c.await("masklint/targets", "", func(m message) bool {
		return strings.Contains(m.Raw, `"waived":true`) && !strings.Contains(m.Raw, "doubt")
	})
}
