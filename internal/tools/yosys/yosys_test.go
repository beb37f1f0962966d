package yosys_test

import (
	"strings"
	"testing"
	"time"

	"masklint/internal/testing/testkit"
	"masklint/internal/tools/yosys"
)

const endless = `module m;
  function automatic integer f(input integer n);
    begin f = 0; while (n > 0) f = f + 1; end
  endfunction
  localparam P = f(1);
endmodule`

func requireWorks(t *testing.T, runner *yosys.Runner) {
	t.Helper()
	result, err := runner.Run(t.Context(), yosys.Job{Script: "write_json out.json", Outputs: []string{"out.json"}})
	testkit.Must(t, err)
	if !result.OK || len(result.Outputs["out.json"]) == 0 {
		t.Fatalf("%+v", result)
	}
}

func TestAHungRunIsStoppedAndTheNextOneWorks(t *testing.T) {
	runner := testkit.Runner(t)
	requireWorks(t, runner)
	usual := runner.Timeout
	runner.Timeout = time.Second
	_, err := runner.Run(t.Context(), yosys.Job{Script: "read_verilog m.v", Inputs: map[string]string{"m.v": endless}})
	if err == nil || !strings.Contains(err.Error(), "did not finish") {
		t.Fatal("got", err)
	}
	runner.Timeout = usual
	requireWorks(t, runner)
}
