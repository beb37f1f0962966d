package lsp_test

import (
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

func TestAFindingAwaitsItsVerdictMovesAndGoesWithItsExpression(t *testing.T) {
	c := open(t, design, labels, object{})
	line := c.awaitRules("d.sv", "leak")[0].Range.Start.Line
	// No verdict can come while the text does not parse.
	awaitLeaks := func() (leaks []diagnostic) {
		m := c.await("textDocument/publishDiagnostics", "d.sv", func(m message) bool {
			return m.Version == c.versions["d.sv"] && strings.Contains(m.Raw, "not-checked")
		})
		for _, d := range m.Diagnostics {
			if d.Code == "leak" {
				leaks = append(leaks, d)
			}
		}
		return leaks
	}
	typing := "\n\n" + strings.Replace(design, "endmodule", "assign endmodule", 1)
	c.set("d.sv", typing)
	if leaks := awaitLeaks(); len(leaks) != 1 || !leaks[0].isPending() || leaks[0].Range.Start.Line != line+2 {
		t.Errorf("while typing elsewhere: %+v", leaks)
	}
	c.set("d.sv", strings.Replace(typing, " ^ a[1]", "", 1))
	if leaks := awaitLeaks(); leaks != nil {
		t.Errorf("without the expression: %+v", leaks)
	}
	c.set("d.sv", design)
	c.awaitRules("d.sv", "leak")
}

func TestAFileHasItsStatusWhileAnotherTargetIsTested(t *testing.T) {
	scrambled := testkit.Read(t, testkit.Path("internal", "present", "merge", "testdata", "scrambled.sv"))
	c := connect(t, testkit.Project(t, map[string]string{"d.sv": "", "e.sv": "", "masklint.toml": `
sources.files = ["*.sv"]
target = [
  { top = "d", model = "stable", samples = 2_000_000_000 },
  { top = "e", secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] },
]`}), object{})
	c.set("d.sv", scrambled)
	c.set("e.sv", "module e (input [1:0] a, output [1:0] y); assign y = ~a; endmodule")
	c.awaitStatus("e.sv", "secure")
	c.awaitStatus("d.sv", "checking")
}
