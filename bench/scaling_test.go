package bench_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"testing"

	"masklint/engine/labels"
	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
)

func BenchmarkLabels(b *testing.B) {
	const top = "ntt_masked_butterfly1x2"
	binding := testkit.Design(b, testkit.Workspace(b), filepath.Dir(alone(b, top)), top).Binding
	for b.Loop() {
		labels.Compute(binding.Flat.Netlist, binding.Spec).Result()
	}
	millionGates := float64(len(binding.Flat.Netlist.Gates)) / 1e6
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/millionGates, "s/million-gates")
}

const pipeline = `
module stage (input logic clk, input logic [255:0] a0, a1, b0, b1, r, output logic [255:0] c0, c1);
  logic [255:0] p00, p01, p10, p11;
  always_ff @(posedge clk) {p00, p01, p10, p11} <= {a0 & b0, (a0 & b1) ^ r, (a1 & b0) ^ r, a1 & b1};
  assign c0 = p00 ^ p01, c1 = p11 ^ p10;
endmodule
module pipeline #(parameter N = 1) (
  input logic clk, input logic [255:0] a0, a1, b0, b1, r, output logic [255:0] c0, c1);
  logic [255:0] s0 [N+1], s1 [N+1];
  assign s0[0] = a0, s1[0] = a1, c0 = s0[N], c1 = s1[N];
  for (genvar i = 0; i < N; i++) stage u (.clk, .a0(s0[i]), .a1(s1[i]), .b0, .b1, .r, .c0(s0[i+1]), .c1(s1[i+1]));
endmodule`

const pipelineLabels = `sources.files = ["pipeline.sv"]
[[target]]
top = "pipeline"
params = { N = %d }
random = ["r"]
secret = [{ name = "a", shares = ["a0", "a1"] }, { name = "b", shares = ["b0", "b1"] }]`

// BenchmarkScaling checks pipelines of masked ANDs, with as many gates as the largest Adams Bridge
// module, and ten times as many.
func BenchmarkScaling(b *testing.B) {
	for _, stages := range []int{70, 700} {
		dir := testkit.Project(b, map[string]string{
			"pipeline.sv":   pipeline,
			config.FileName: fmt.Sprintf(pipelineLabels, stages),
		})
		b.Run(fmt.Sprint(stages, "-stages"), func(b *testing.B) {
			for b.Loop() {
				runtime.GC() // the last round's memory is not this one's
				w := incremental.New(toolchain.FromEnvironment(), nil)
				result := testkit.Check(b, w, dir, "pipeline", config.Options{})
				w.Close()
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.Sys>>20), "peak-MiB")
				b.ReportMetric(float64(result.Structure.Cells), "gates")
			}
		})
	}
}
