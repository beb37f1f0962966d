package lsp_test

import (
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

const (
	labelledTop = `module top ((* masklint = "shares a" *) input [1:0] a, output y); child u_child (a, y); endmodule`
	leakyChild  = "module child (input [1:0] a, output y); assign y = a[0] ^ a[1]; endmodule"
)

func TestLabelledPortsNeedNoConfiguration(t *testing.T) {
	c := connect(t, testkit.Project(t, map[string]string{"child.sv": leakyChild}), object{})
	c.set("top.sv", labelledTop)
	if detail := c.awaitStatus("top.sv", "findings"); !strings.Contains(detail, "no masklint.toml") {
		t.Error(detail)
	}
	c.set("child.sv", strings.Replace(leakyChild, "a[0] ^ ", "", 1))
	c.awaitStatus("child.sv", "secure")
	c.awaitStatus("top.sv", "secure")
	c.set("top.sv", strings.Replace(labelledTop, `(* masklint = "shares a" *)`, "", 1))
	c.awaitStatus("top.sv", "not covered")
	c.awaitStatus("child.sv", "not covered")
}
