package incremental_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

const coreLabels = `sources.files = ["core.sv"]
[[target]]
top = "core"
name = "steady"
random = ["r"]
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }, { name = "b", shares = ["b[0]", "b[1]"] }]
[[target]]
top = "core"
name = "run"
cycles = 5
schedule.en = [1, 1, 0, 1]
random = ["r"]
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }, { name = "b", shares = ["b[0]", "b[1]"] }]
`

// core has a gadget in several instances, a register with an enable, a loop, and a tail that nothing reads.
const core = `module gadget (input clk, r, input [1:0] a, b, output [1:0] c);
  logic [1:0] own, other;
  always_ff @(posedge clk) begin
    own <= a & b;
    other <= {a[1] & b[0] ^ r, %s};
  end
  assign c = own ^ other;
endmodule
module core (input clk, en, input [4:0] r, input [1:0] a, b, output [3:0][1:0] c, output logic y, z);
  for (genvar i = 0; i < 4; i++) begin : lane
    gadget u (.clk, .r(r[i]), .a, .b, .c(c[i]));
  end
  logic held = 0, sum = 0;
  always_ff @(posedge clk) begin
    if (en) held <= %s;
    sum <= sum ^ %s;
  end
  assign y = held ^ a[1];
  assign z = sum ^ %s;
endmodule
`

// choices has, for each gap in core, the right text and then some others.
var choices = [][]any{
	{"a[0] & b[1] ^ r", "a[0] & b[1]"},
	{"a[0] ^ r[4]", "a[0]"},
	{"c[0][0]", "(c[0][0] ^ c[0][1])"},
	{"b[0]", "(b[0] & b[1])", "c[1][0] ^ c[1][1]"},
}

func TestEarlyAnswersAreTrueAndTheLastIsAColdRuns(t *testing.T) {
	dir := testkit.Project(t, map[string]string{config.FileName: coreLabels, "core.sv": ""})
	path, states := filepath.Join(dir, "core.sv"), make(chan *incremental.State, 1<<12)
	session := testkit.Workspace(t).NewSession("", nil, func(state *incremental.State) { states <- state })
	defer session.Close()
	other, random, seen := testkit.Workspace(t), rand.New(rand.NewPCG(3, 4)), map[string]bool{}
	chosen := []any{choices[0][0], choices[1][0], choices[2][0], choices[3][0]}
	for range 10 {
		var buffer *source.File
		for range 1 + random.IntN(2) {
			gap := random.IntN(len(choices))
			chosen[gap] = choices[gap][(slices.Index(choices[gap], chosen[gap])+1)%len(choices[gap])]
			buffer = source.NewFile(path, strings.Repeat("\n", random.IntN(3))+fmt.Sprintf(core, chosen...))
			session.Edit(path, buffer)
		}
		testkit.Must(t, os.WriteFile(path, []byte(buffer.Text), 0o600))
		cold := map[string]*finding.Target{}
		for _, name := range []string{"steady", "run"} {
			cold[name] = testkit.Check(t, other, dir, name, config.Options{})
		}
		for busy := true; busy; {
			state := <-states
			if state.Buffers[path] != buffer {
				continue
			}
			busy = state.Busy
			for key, target := range state.Targets {
				compareWithCold(t, buffer, target, cold[key[1]], seen)
			}
		}
	}
	for _, wanted := range []string{"early leak", "early proof", "pending", "revised", "final leak"} {
		if !seen[wanted] {
			t.Errorf("no edit gave the case %q", wanted)
		}
	}
}

func compareWithCold(
	t *testing.T, buffer *source.File, warm incremental.TargetState, cold *finding.Target, seen map[string]bool,
) {
	t.Helper()
	if !warm.Checking {
		if warm.Errors != nil || !slices.Equal(describe(warm.Findings), describe(cold.Findings)) {
			t.Fatalf("the session has %q and %v, a cold run %q", describe(warm.Findings), warm.Errors, describe(cold.Findings))
		}
		seen["final leak"] = seen["final leak"] || cold.Verdict == verdict.Leak
		return
	}
	isPending := func(f *finding.Finding) bool { return f.Pending }
	seen["pending"] = seen["pending"] || slices.ContainsFunc(warm.Findings, isPending)
	if warm.Result != nil && warm.Result.Map.Module().File.Text == buffer.Text {
		checkEarlyAnswer(t, buffer, warm, cold, seen)
	}
}

func checkEarlyAnswer(
	t *testing.T, buffer *source.File, warm incremental.TargetState, cold *finding.Target, seen map[string]bool,
) {
	t.Helper()
	seen["revised"] = seen["revised"] || warm.Revised
	leaking := map[string]bool{}
	for id, wire := range cold.Wires {
		early := warm.Result.Wires[id]
		if early.Verdict == verdict.Secure && wire.Verdict == verdict.Leak {
			t.Fatalf("%s: wire %d leaks, but was shown as secure in\n%s", cold.Name, id, buffer.Text)
		}
		seen["early proof"] = seen["early proof"] || early.Flagged && early.Verdict == verdict.Secure
		if wire.Verdict != verdict.Secure {
			leaking[cold.Map.Span(netlist.ID(id)).String()] = true
		}
	}
	for _, f := range warm.Findings {
		if f.Severity == finding.Error && !f.Pending {
			seen["early leak"] = true
			if f.Witness == nil {
				t.Fatalf("%s: %v has no counterexample", cold.Name, f.Span)
			}
			if !leaking[f.Span.String()] {
				t.Fatalf("%s: %v is secure, but was shown to leak in\n%s", cold.Name, f.Span, buffer.Text)
			}
		}
	}
}
