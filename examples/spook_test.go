package examples_test

import (
	"slices"
	"strings"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// reusingClyde gives two multiplications of the first S-box the same random bit.
const reusingClyde = `module reusing (input clk, reset, inverse, valid, enable, input [127:0] data, tweak,
    input [255:0] key, input [15:0] r1, r2, output [255:0] out);
  MSKclyde_128_1R clyde (.clk(clk), .pre_syn_rst(reset), .inverse(inverse), .data_in_valid(valid), .data_in(data),
    .sharing_key(key), .tweak(tweak), .sharing_data_out(out), .pre_enable(enable),
    .rnd1_SB({r1[15:2], r1[0], r1[0]}), .rnd2_SB(r2));
endmodule
`

const reusingTarget = `
[[target]]
top = "reusing"
random = ["r1", "r2"]
secret = [{ name = "key", shares = ["key[0::2]", "key[1::2]"] }]
`

func TestClydeIsProvedUnlessItReusesARandomBit(t *testing.T) {
	testkit.Corpus(t, "spook-masked-hardware")
	labelled := testkit.Read(t, testkit.Path("examples", "cores", "spook.toml"))
	labelled = strings.Replace(labelled, `files = [`, `files = ["reusing.v", `, 1) + reusingTarget
	dir := testkit.Project(t, map[string]string{config.FileName: labelled, "reusing.v": reusingClyde})
	workspace := testkit.Workspace(t)
	covered := map[string]int{"clyde_2_shares": 0, "clyde_4_shares": 0, "clyde_4_shares_transitions": 112}
	for name, cycles := range covered {
		result := testkit.Check(t, workspace, dir, name, config.Options{})
		if result.Verdict != verdict.Secure || result.BoundedCycles != cycles {
			t.Errorf("%s is %v for %d cycles: %s", name, result.Verdict, result.BoundedCycles, result.NotComposed)
		}
	}
	result := testkit.Check(t, workspace, dir, "reusing", config.Options{})
	namesTheBit := func(f *finding.Finding) bool {
		return f.Rule == finding.BrokenCondition && strings.Contains(f.Message, "r1[0]") && f.Span.Text() == "andg3"
	}
	if result.Verdict != verdict.Leak || !slices.ContainsFunc(result.Findings, namesTheBit) {
		t.Errorf("the reused bit gives %v, and no finding that names it: %s", result.Verdict, result.NotComposed)
	}
}
