package lsp_test

import (
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

const wired = `module d (input [1:0] a, output y, z);
  xor2 u_apart (.p(a[0]), .q(a[0]), .y(z));
  xor2 u_joined (.p(a[0]), .q(a[1]), .y(y));
endmodule
`

func TestALeakInACellIsShownAtTheInstanceThatLeaks(t *testing.T) {
	c := connect(t, testkit.Project(t, map[string]string{
		"d.sv":          wired,
		"cell.sv":       "module xor2 (input p, q, output y); assign y = p ^ q; endmodule",
		"masklint.toml": strings.Replace(labels, `"d.sv"`, `"*.sv"`, 1),
	}), object{})
	c.set("d.sv", wired)
	leak := c.awaitRules("d.sv", "leak")[0]
	const want = "y leaks: shares 0 and 1 of a meet inside u_joined"
	if leak.Range.Start.Line != 2 || !strings.HasPrefix(leak.Message, want) {
		t.Errorf("got %v", leak)
	}
	if hover := c.ask("hover", "d.sv", 2, 8, nil); !strings.Contains(hover, "Counterexample") {
		t.Error(hover)
	}
	c.set("d.sv", strings.Replace(wired, ".q(a[0])", ".q(a[1])", 1))
	c.awaitRules("d.sv", "leak", "leak")
	c.set("d.sv", wired)
	c.awaitRules("d.sv", "leak")
	c.apply(c.action("d.sv", 2, "Waive").Edit)
	c.awaitRules("d.sv")
}
