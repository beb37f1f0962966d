package main

import (
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"masklint/internal/present/report"
	"masklint/internal/testing/testkit"
)

func TestNetlistsAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	project := map[string]string{
		"masklint.toml": `[[target]]
top = "d"
netlist = ["d.v", "join.v"]
liberty = ["cells.lib"]
secret = [{ name = "a", shares = ["a[0:0]", "a[1]"] }]
`,
		"d.v": "// déjà vu\nmodule d (\\a[0]\n, \\a[1]\n, y);\n  input \\a[0] , \\a[1] ; output y;\n" +
			"  both u (.p({\\a[0] , \\a[1] }), .y(y));\nendmodule\n",
		"join.v": "module both (.p({rand,\n x}), y);\n  input rand, x; output y;\n" +
			"  /* ¿ü? */ XOR2 g (.A(rand), .B(x), .Y(y));\nendmodule\n",
		"cells.lib": "/* © */\nlibrary (l) {\n  cell (XOR2) {\n    pin (A, B) {\n      direction : input\n    }\n" +
			"    pin (Y) {\n      direction : output\n      function : \\\n \"A ^ \\\n B\"\n    }\n  }\n}\n",
	}
	clean := jsonReport(t, testkit.Project(t, project))
	if !strings.Contains(clean, `"rule": "leak"`) {
		t.Fatal(clean)
	}
	for name, save := range map[string]func(string) string{
		"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
		"byte-order mark": func(text string) string { return "\ufeff" + text },
		"Latin-1": func(text string) string {
			saved, err := charmap.ISO8859_1.NewEncoder().String(text)
			testkit.Must(t, err)
			return saved
		},
	} {
		requireSameReport(t, name, project, save, clean)
	}
}

func TestTestbenchDrivesBitBlastedPorts(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "iverilog")
	dir := testkit.Project(t, map[string]string{
		"masklint.toml": `[[target]]
top = "d"
netlist = "cases.sv"
secret = [{ name = "a", shares = ["a[1]", "a[2]"] }]
`,
		"cases.sv": `module d (input [1:0] \a[2] , \a[1] , output \y[0] , \y[1] );
  assign \y[0] = \a[1] [0] & ~\a[2] [0];
  assign \y[1] = \a[1] [1];
endmodule
`,
	})
	var found report.Report
	stdout, _, _ := runIn(t, dir, "masklint", "check", "--format", "json", "--model", "glitch+transition")
	testkit.Must(t, json.Unmarshal([]byte(stdout), &found))
	replayFirstWitness(t, dir, found.Targets[0])
}
