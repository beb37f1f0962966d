package testkit

import (
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/tools/yosys"
)

const barrettWrapper = `
module barrett (input clk, rst_n, rnd_1bit, input [23:0] x_share0, x_share1, rnd_24bit, input [11:0] rnd_12bit,
                input [13:0] rnd_14bit, rnd_for_Boolean0, rnd_for_Boolean1, output [47:0] y);
  masked_barrett_reduction core (.x({x_share1, x_share0}), .zeroize(1'b0), .*);
endmodule
`

const barrettLabels = `
[[target]]
top = "barrett"
netlist = "barrett.json"
random = ["rnd_*"]
secret = [{ name = "x", shares = ["x_share0", "x_share1"], masking = "arithmetic", modulus = 3329 }]
`

var barrettFiles = []string{
	"abr_top/rtl/abr_config_defines.svh",
	"abr_top/rtl/abr_params_pkg.sv",
	"ntt_top/rtl/ntt_defines_pkg.sv",
	"abr_libs/rtl/abr_masked_AND.sv",
	"abr_libs/rtl/abr_masked_B2A_conv.sv",
	"barrett_reduction/rtl/masked_barrett_if_cond_v2.sv",
	"barrett_reduction/rtl/masked_barrett_reduction.sv",
}

// BarrettJob reads the Barrett module's hierarchy, and a wrapper named barrett that splits its shares.
func BarrettJob(t testing.TB, top string) yosys.Job {
	t.Helper()
	root := filepath.Join(Corpus(t, "adams-bridge"), "src")
	job := yosys.Job{
		Script:  "read_slang -j 1 wrapper.sv --top " + top,
		Inputs:  map[string]string{"wrapper.sv": barrettWrapper},
		Outputs: []string{"barrett.json"},
	}
	for _, path := range barrettFiles {
		job.Inputs[filepath.Base(path)] = Read(t, filepath.Join(root, path))
		if strings.HasSuffix(path, ".sv") {
			job.Script += " " + filepath.Base(path)
		}
	}
	return job
}

// BarrettNetlist synthesises Adams Bridge's Barrett module as the paper does, and returns a folder
// that holds barrett.json and the target "barrett", shared modulo 3329.
func BarrettNetlist(t testing.TB) string {
	t.Helper()
	job := BarrettJob(t, "barrett")
	job.Script += "; synth -flatten -noabc -top barrett; techmap; dffunmap; opt -nodffe -nosdff"
	job.Script += "; write_json barrett.json"
	netlist := Synthesise(t, job)["barrett.json"]
	return Project(t, map[string]string{"barrett.json": string(netlist), "masklint.toml": barrettLabels})
}
