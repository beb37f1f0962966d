package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/present/report"
	"masklint/internal/testing/testkit"
)

const statefulDesign = `
module counted #(parameter W = 1)
  (input clk, rst_n, go, input [1:0][W-1:0] a, input [W-1:0] r, output logic [W-1:0] y);
  logic [1:0] step;
  logic [W-1:0] kept;
  always_ff @(negedge clk or negedge rst_n) if (!rst_n) step <= 1; else step <= step + go;
  always_ff @(negedge clk) kept <= step == 2 ? a[0] ^ r : kept;
  always_ff @(negedge clk) y <= step == 3 ? kept ^ a[1] ^ r : '0;
endmodule
module piped (input clk, rst, en, input [1:0] a, output logic y);
  logic q;
  always_ff @(posedge clk or posedge rst) if (rst) q <= 1; else if (en) q <= a[0];
  assign y = q ^ a[1];
endmodule
`

const statefulLabels = `sources.files = ["cases.sv"]
[[target]]
top = "counted"
params = { W = 3 }
cycles = 4
schedule = { go = [1] }
random_held = ["r"]
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]
[[target]]
top = "piped"
constants = { en = 1 }
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]
`

func TestIcarusShowsTheValuesOfEachWitness(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "iverilog")
	cases := func(name string) string { return testkit.Read(t, testkit.Path("testdata", "cases", name)) }
	for _, files := range []map[string]string{
		{"cases.sv": cases("cases.sv"), "masklint.toml": cases("masklint.toml")},
		{"cases.sv": statefulDesign, "masklint.toml": statefulLabels},
	} {
		dir, replayed := testkit.Project(t, files), 0
		var found report.Report
		stdout, _, _ := runIn(t, dir, "masklint", "check", "--format", "json", "--model", "glitch+transition")
		testkit.Must(t, json.Unmarshal([]byte(stdout), &found))
		for _, target := range found.Targets {
			if len(target.Findings) == 0 {
				continue
			}
			replayFirstWitness(t, dir, target)
			replayed++
		}
		t.Log(replayed, "witnesses")
		if replayed < 2 {
			t.Error("too few witnesses:", stdout)
		}
	}
}

func replayFirstWitness(t *testing.T, dir string, target report.Target) {
	const explain = "masklint explain cases.sv:%d --target %s --model glitch+transition --testbench bench.sv"
	first := target.Findings[0]
	var output string
	for _, line := range []string{
		fmt.Sprintf(explain, first.Line, target.Name),
		"iverilog -g2012 -s masklint_witness -o bench cases.sv bench.sv",
		"vvp bench",
	} {
		stdout, stderr, status := runIn(t, dir, strings.Fields(line)...)
		if status != 0 {
			t.Log(target.Name, line, stdout, stderr)
			t.Fatal(testkit.Read(t, filepath.Join(dir, "bench.sv")))
		}
		output = stdout
	}
	want := first.Witness.Rows[len(first.Witness.Rows)-1].Values
	if !strings.Contains(output, fmt.Sprintf("run 1 observes %s, run 2 observes %s", want[0], want[1])) {
		t.Errorf("%s: want %v, got %s", target.Name, want, output)
	}
}
