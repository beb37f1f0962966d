package replay_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"masklint/internal/present/finding"
	"masklint/internal/present/replay"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

const designs = `
// The shares meet in a gate that has no name.
module inner_gate #(parameter ON = 0) (input [1:0] a, input r, output y);
  assign y = ((a[0] & ON[0]) ^ a[1]) ^ r;
endmodule

// The shares meet once a ring has turned from where its synchronous reset puts it.
module after_reset (input clk, rst, input [1:0] a, input r, output y);
  logic [2:0] turn;
  logic t;
  always_ff @(posedge clk) if (rst) {turn, t} <= 4'b0010; else {turn, t} <= {turn[1:0], turn[2], turn[1] & a[0]};
  assign y = t ^ a[1];
endmodule

// The shares are loaded during reset.
module loaded (input clk, rst, input [1:0] a, input r, output y);
  logic s0, s1;
  always_ff @(posedge clk) if (rst) {s1, s0} <= a;
  assign y = s0 ^ s1;
endmodule

// A reset clears the mask, so the first value passes unmasked.
module sync_mask (input clk, rst, input [1:0] a, input r, output y);
  logic mask, masked;
  always_ff @(posedge clk) if (rst) {mask, masked} <= 0; else {mask, masked} <= {r, a[0] ^ mask};
  assign y = masked ^ a[1];
endmodule
module async_mask (input clk, rst_n, input [1:0] a, input r, output y);
  logic mask, masked;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) {mask, masked} <= 0; else {mask, masked} <= {r, a[0] ^ mask};
  assign y = masked ^ a[1];
endmodule

// A clear takes the mask, and leaves the data.
module wiped (input clk, wipe, input [1:0] a, input r, output y);
  logic mask = 0, masked;
  logic [1:0] ready = 0;
  always @(posedge clk) ready <= {ready[0], 1'b1};
  always @(posedge clk or posedge wipe) if (wipe) mask <= 0; else mask <= r;
  always_ff @(posedge clk) masked <= ready[1] & (a[0] ^ mask);
  assign y = masked ^ a[1];
endmodule
module routed_wipe (input clk, rst_n, wipe, input [1:0] a, input r, output y);
  logic mask, masked;
  wire mask_rst_n = rst_n & !wipe;
  always_ff @(posedge clk or negedge mask_rst_n) if (!mask_rst_n) mask <= 0; else mask <= r;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) masked <= 0; else masked <= a[0] ^ mask;
  assign y = masked ^ a[1];
endmodule
`

// example is a target of one of the designs, and the rule that it breaks.
type example struct{ top, keys, rule string }

var innerGate = example{top: "inner_gate", keys: "params = { ON = 1 }", rule: "leak"}

// project writes the designs, and a target for each example.
func project(t *testing.T, examples ...example) (dir string) {
	text := `sources.files = ["designs.sv"]`
	for _, e := range examples {
		text += `
[[target]]
top = "` + e.top + `"
random = ["r"]
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]
` + e.keys
	}
	return testkit.Project(t, map[string]string{"designs.sv": designs, config.FileName: text})
}

func replayOf(t *testing.T, result *finding.Target, rule string) *replay.Replay {
	t.Helper()
	reported := result.Reported()
	at := slices.IndexFunc(reported, func(f *finding.Finding) bool { return f.Rule == rule })
	if at < 0 {
		t.Fatalf("%s has no %s", result.Name, rule)
	}
	return replay.New(result, reported[at])
}

// simulate runs a testbench in Icarus, and returns what it prints.
func simulate(t *testing.T, testbench string) (output string, err error) {
	t.Helper()
	dir := testkit.Project(t, map[string]string{"designs.sv": designs, "witness.sv": testbench})
	compile := exec.CommandContext(t.Context(), testkit.Tool(t, "iverilog"),
		"-g2012", "-s", "masklint_witness", "-o", "witness.vvp", "designs.sv", "witness.sv")
	compile.Dir = dir
	printed, err := compile.CombinedOutput()
	if err != nil {
		t.Fatalf("iverilog: %v\n%s", err, printed)
	}
	run := exec.CommandContext(t.Context(), testkit.Tool(t, "vvp"), "-n", "witness.vvp")
	run.Dir = dir
	printed, err = run.CombinedOutput()
	return string(printed), err
}

func TestIcarusReproducesEachKindOfWitness(t *testing.T) {
	const synchronous = "reset = { rst = 1 }"
	examples := []example{
		innerGate,
		{top: "after_reset", keys: synchronous + "\ncycles = 4", rule: "leak"},
		{top: "loaded", keys: synchronous, rule: "leak"},
		{top: "sync_mask", keys: synchronous, rule: finding.ResetLeak},
		{top: "async_mask", rule: finding.ResetLeak},
		{top: "wiped", rule: finding.ClearLeak},
		{top: "routed_wipe", rule: finding.ClearLeak},
	}
	workspace := testkit.Workspace(t)
	dir := project(t, examples...)
	for _, e := range examples {
		t.Run(e.top, func(t *testing.T) {
			parameters := testkit.Design(t, workspace, dir, e.top).Target.Parameters()
			result := testkit.Check(t, workspace, dir, e.top, config.Options{})
			testbench := replayOf(t, result, e.rule).Testbench(parameters)
			output, err := simulate(t, testbench)
			if err != nil || !strings.Contains(output, "run 1 observes") {
				t.Errorf("%v\n%s\n%s", err, output, testbench)
			}
		})
	}
	t.Run("and fails on other RTL", func(t *testing.T) {
		result := testkit.Check(t, workspace, dir, "async_mask", config.Options{})
		testbench := replayOf(t, result, finding.ResetLeak).Testbench(nil)
		const constant = `module constant (input clk, rst_n, input [1:0] a, input r, output y);
  logic mask, masked;
  assign y = 0;
endmodule
`
		output, err := simulate(t, constant+strings.ReplaceAll(testbench, "async_mask dut", "constant dut"))
		if err == nil || !strings.Contains(output, "the witness did not reproduce") {
			t.Errorf("%v\n%s", err, output)
		}
	})
}

func TestWaveformsHaveAScopeForEachRun(t *testing.T) {
	result := testkit.Check(t, testkit.Workspace(t), project(t, innerGate), innerGate.top, config.Options{})
	header, changes, _ := strings.Cut(replayOf(t, result, innerGate.rule).VCD(), "$enddefinitions $end\n")
	for _, want := range []string{"$scope module run1", "$scope module run2", "$var wire 2 v0 a $end"} {
		if !strings.Contains(header, want) {
			t.Errorf("no %q in:\n%s", want, header)
		}
	}
	if !strings.Contains(changes, "0o0\n1o1\n") && !strings.Contains(changes, "1o0\n0o1\n") {
		t.Errorf("the runs do not observe different values:\n%s", changes)
	}
	if !strings.HasPrefix(changes, "#0\n") || !strings.HasSuffix(changes, "#10\n") {
		t.Errorf("one cycle does not last from 0 to 10:\n%s", changes)
	}
}
