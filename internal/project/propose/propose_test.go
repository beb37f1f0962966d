package propose_test

import (
	"slices"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/project/propose"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

const gadgets = `
module by_shape (input clk, rst_n, enable, input [1:0] a, input rnd, output logic y);
  always_ff @(posedge clk) y <= rst_n & enable & (a[0] ^ rnd ^ a[1]);
endmodule
module by_number (input [3:0] key_share0, key_share1, z, output [3:0] y0, y1);
  assign y0 = key_share0 ^ z, y1 = key_share1 ^ z;
endmodule
module masked_sum #(parameter EnMasking = 0) (input [7:0] data_i, mask_i, output [7:0] y);
  assign y = data_i + mask_i;
endmodule
module by_attribute ((* masklint = "shares a" *) input [2:0] a, output y);
  assign y = a[0];
endmodule
module decoder (input [1:0] code, output y);
  assign y = &code;
endmodule
`

func TestLabelsFollowNamesAndShapes(t *testing.T) {
	dir := testkit.Project(t, map[string]string{
		"gadgets.sv":      gadgets,
		"tb/masked_tb.sv": "module masked_tb (input [1:0] a, input rnd); endmodule",
	})
	proposer := testkit.Workspace(t).Proposer(incremental.NewSnapshot(nil, nil))
	proposal, err := proposer.Project(t.Context(), dir, nil)
	testkit.Must(t, err)
	guesses := proposal.Guesses
	var got []string
	for _, guess := range guesses {
		testkit.Must(t, guess.Problem)
		got = append(got, guess.Entries()...)
	}
	// Neither the testbench nor the decoder is among them: a two-bit port alone does not convince.
	want := []string{
		`top = "by_shape"`,
		`random = ["rnd"]`,
		`reset = { rst_n = 0 }`,
		`secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]`,
		`unsure = ["named like a mask, but does not cancel in the outputs: rnd"]`,

		`top = "by_number"`,
		`random = ["z"]`,
		`secret = [{ name = "key", shares = ["key_share0", "key_share1"] }]`,

		`top = "masked_sum"`,
		`params = { EnMasking = 1 }`,
		`secret = [{ name = "data", shares = ["data_i", "mask_i"], masking = "arithmetic" }]`,
		`unsure = ["only names and shapes suggest the shares of data"]`,

		`top = "by_attribute"`,
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got:\n%s", strings.Join(got, "\n"))
	}
	if !slices.Equal(proposal.Uncovered, []string{"decoder"}) {
		t.Errorf("uncovered: %v", proposal.Uncovered)
	}
	expectComment(t, guesses[0], "Left public: enable")
	expectComment(t, guesses[2], "modulo what")
	expectComment(t, guesses[3], "Labelled by the attributes")

	t.Run("a named module needs no second sign", func(t *testing.T) {
		proposal, err := proposer.Project(t.Context(), dir, []string{"decoder"})
		testkit.Must(t, err)
		guesses := proposal.Guesses
		if len(guesses) != 1 || guesses[0].Secrets[0].Name != "code" {
			t.Errorf("got %+v", guesses)
		}
	})
	t.Run("a name must be declared", func(t *testing.T) {
		_, err := proposer.Project(t.Context(), dir, []string{"absent"})
		if err == nil || !strings.Contains(err.Error(), "declares module absent") {
			t.Errorf("got %v", err)
		}
	})
}

func expectComment(t *testing.T, guess *propose.Guess, want string) {
	t.Helper()
	if got := strings.Join(guess.Comments(), "\n"); !strings.Contains(got, want) {
		t.Errorf("%s: no %q in:\n%s", guess.Top, want, got)
	}
}

// environment is the disk, with variables of its own.
type environment struct {
	source.Disk
	variables map[string]string
}

func (e environment) Variable(name string) (value string, isSet bool) {
	value, isSet = e.variables[name]
	return value, isSet
}

func TestSourcesAreAFilelistAndWhatItLacks(t *testing.T) {
	const leaf = "module leaf (input i, output o); assign o = ~i; endmodule"
	dir := testkit.Project(t, map[string]string{
		"lists/rtl.f":       "${DESIGN_ROOT}/rtl/masked_not.sv\n",
		"include/width.svh": "`define WIDTH 2\n",
		"cells/leaf.sv":     leaf,
		"fpga/leaf.sv":      leaf,
		"rtl/masked_not.sv": "`include \"width.svh\"\n" +
			"module masked_not (input [`WIDTH-1:0] a, output y); leaf u (a[0], y); endmodule",
	})
	workspace := testkit.Workspace(t)
	expectSources := func(variables map[string]string, want string) {
		t.Helper()
		files := incremental.NewSnapshot(nil, nil)
		files.Base = environment{variables: variables}
		proposal, err := workspace.Proposer(files).Project(t.Context(), dir, nil)
		testkit.Must(t, err)
		if !strings.Contains(proposal.Text, "[sources]\n"+want) {
			t.Errorf("with the variables %v:\n%s", variables, proposal.Text)
		}
	}
	const paths = `filelists = ["lists/rtl.f"]
files = ["cells/*.sv"]
include_dirs = ["include"]
`
	expectSources(nil, `env = { DESIGN_ROOT = "." }`+"\n"+paths)
	expectSources(map[string]string{"DESIGN_ROOT": dir}, paths)
}
