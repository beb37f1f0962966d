package bench_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"masklint/engine/labels"
	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// alone returns a configuration of one Adams Bridge target.
func alone(b *testing.B, top string) string {
	testkit.Corpus(b, "adams-bridge")
	sections := strings.Split(testkit.Read(b, testkit.Path("examples", "adams-bridge", config.FileName)), "[[target]]")
	for _, section := range sections[1:] {
		if strings.Contains(section, fmt.Sprintf("top = %q", top)) {
			head, _, _ := strings.Cut(sections[0], "\nfiles")
			return filepath.Join(testkit.Project(b, map[string]string{config.FileName: head + "\n[[target]]" + section}), config.FileName)
		}
	}
	b.Fatal("no target ", top)
	return ""
}

// editing replaces some text with a new variant in each round, and reports the mean times until
// the first diagnostics and, if wanted, all verdicts. It returns the last state.
func editing(b *testing.B, top, file, old string, variant func(int) string, verdicts bool) *incremental.State {
	path := source.Canonical(filepath.Join(testkit.Corpus(b, "adams-bridge"), "src", file))
	text, states := testkit.Read(b, path), make(chan *incremental.State, 64)
	session := testkit.Workspace(b).NewSession(alone(b, top), nil, func(state *incremental.State) { states <- state })
	defer session.Close()
	var state *incremental.State
	edit := func(round int) (first, all time.Duration) {
		buffer, start := source.NewFile(path, strings.Replace(text, old, variant(round), 1)), time.Now()
		session.Edit(path, buffer)
		for state = <-states; state.Buffers[path] != buffer; {
			state = <-states
		}
		for first = time.Since(start); verdicts && state.Busy; {
			state = <-states
		}
		for _, target := range state.Targets {
			if target.Errors != nil {
				b.Fatal(target.Errors[0])
			}
		}
		return first, time.Since(start)
	}
	const warmUp = 3
	var first, all time.Duration
	for round := range warmUp {
		edit(round)
	}
	for round := warmUp; b.Loop(); round++ {
		f, a := edit(round)
		first, all = first+f, all+a
	}
	if b.ReportMetric(first.Seconds()/float64(b.N), "first-s"); verdicts {
		b.ReportMetric(all.Seconds()/float64(b.N), "all-s")
	}
	return state
}

func BenchmarkEditBarrett(b *testing.B) {
	const file = "barrett_reduction/rtl/masked_barrett_reduction.sv"
	state := editing(b, "masked_barrett_reduction", file, "(2**8)-1", func(round int) string { return fmt.Sprint("(2**8)-", round+1) }, true)
	for _, buffer := range state.Buffers {
		for _, target := range state.Targets {
			b.ReportMetric(1000*seconds(func() {
				_, wires := target.Result.Map.SignalAt(buffer, strings.Index(buffer.Text, "carry_x ="))
				target.Result.Describe(wires)
			}), "hover-ms")
		}
	}
	runner := yosys.New(toolchain.FromEnvironment())
	defer runner.Close()
	job := testkit.BarrettJob(b, "masked_barrett_reduction")
	job.Script += "; write_json barrett.json"
	var bare float64
	for range 8 {
		bare = seconds(func() {
			_, err := runner.Run(b.Context(), job)
			testkit.Must(b, err)
		})
	}
	b.ReportMetric(bare, "bare-front-end-s")
}

func BenchmarkEditANDUnderButterfly(b *testing.B) {
	editing(b, "ntt_masked_butterfly1x2", "abr_libs/rtl/abr_masked_AND.sv", "x[0] & y[0]", func(round int) string {
		return strings.Repeat("~(", round+1) + "x[0] & y[0]" + strings.Repeat(")", round+1)
	}, false)
}

func BenchmarkLabels(b *testing.B) {
	const top = "ntt_masked_butterfly1x2"
	binding := testkit.Design(b, testkit.Workspace(b), filepath.Dir(alone(b, top)), top).Binding
	for b.Loop() {
		labels.Compute(binding.Flat.Netlist, binding.Spec).Result()
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/float64(len(binding.Flat.Netlist.Gates))*1e6, "s/million-gates")
}

// BenchmarkScaling checks pipelines of masked ANDs, with as many gates as the largest Adams Bridge
// module, and ten times as many.
func BenchmarkScaling(b *testing.B) {
	for _, stages := range []int{70, 700} {
		dir := testkit.Project(b, map[string]string{"pipeline.sv": `
module stage (input logic clk, input logic [255:0] a0, a1, b0, b1, r, output logic [255:0] c0, c1);
  logic [255:0] p00, p01, p10, p11;
  always_ff @(posedge clk) {p00, p01, p10, p11} <= {a0 & b0, (a0 & b1) ^ r, (a1 & b0) ^ r, a1 & b1};
  assign c0 = p00 ^ p01, c1 = p11 ^ p10;
endmodule
module pipeline #(parameter N = 1) (input logic clk, input logic [255:0] a0, a1, b0, b1, r, output logic [255:0] c0, c1);
  logic [255:0] s0 [N+1], s1 [N+1];
  assign s0[0] = a0, s1[0] = a1, c0 = s0[N], c1 = s1[N];
  for (genvar i = 0; i < N; i++) stage u (.clk, .a0(s0[i]), .a1(s1[i]), .b0, .b1, .r, .c0(s0[i+1]), .c1(s1[i+1]));
endmodule`, config.FileName: fmt.Sprintf(`sources.files = ["pipeline.sv"]
[[target]]
top = "pipeline"
params = { N = %d }
random = ["r"]
secret = [{ name = "a", shares = ["a0", "a1"] }, { name = "b", shares = ["b0", "b1"] }]`, stages)})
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
