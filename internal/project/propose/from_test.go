package propose_test

import (
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/project/propose"
	"masklint/internal/testing/testkit"
)

var netlistProject = map[string]string{
	"cells.lib": `/* é */
library (cells) {
  cell (INV) { pin (A) { direction : input; } pin (Z) { direction : output; function : "!A"; } }
}
`,
	"design.v": `// é
module circuit (a, y);
  input [1:0] a; output y;
  INV u (.A(a[0]), .Z(y));
endmodule
module INV (A, Z); input A; output Z; endmodule
`,
	"config.json": `{"simulation": {"é": 1, "number_of_clock_cycles": 2, "input_sequence": [{"signals": [
  {"name": "a[0]", "value": "group_in0[0]"},
  {"name": "a[1]", "value": "group_in1[0]"}]}]}}
`,
}

func TestLabelsAreCarriedOverHoweverFilesAreSaved(t *testing.T) {
	workspace := testkit.Workspace(t)
	proposalFor := func(save func(string) string) string {
		files := map[string]string{}
		for path, text := range netlistProject {
			files[path] = save(text)
		}
		dir := testkit.Project(t, files)
		proposer := workspace.Proposer(incremental.NewSnapshot(nil, nil))
		proposal, err := proposer.From(t.Context(), dir, nil, filepath.Join(dir, "config.json"))
		testkit.Must(t, err)
		return proposal.Text
	}
	want := proposalFor(strings.Clone)
	if !strings.Contains(want, `liberty = ["cells.lib"]`) || !strings.Contains(want, "simulation.é") {
		t.Fatal(want)
	}
	for name, save := range map[string]func(string) string{
		"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
		"byte-order mark": func(text string) string { return "\ufeff" + text },
		"Latin-1":         strings.NewReplacer("é", "\xe9").Replace,
	} {
		if got := proposalFor(save); got != want {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func TestAValueForABitThatAPortLacksIsPassedOver(t *testing.T) {
	carry := func(value string) (*propose.Proposal, error) {
		files := maps.Clone(netlistProject)
		files["config.json"] = strings.Replace(files["config.json"], "[\n", `[{"name": "a[2]", "value": "`+value+`"},`, 1)
		dir := testkit.Project(t, files)
		proposer := testkit.Workspace(t).Proposer(incremental.NewSnapshot(nil, nil))
		return proposer.From(t.Context(), dir, nil, filepath.Join(dir, "config.json"))
	}
	proposal, err := carry("1'b0")
	testkit.Must(t, err)
	if strings.Contains(proposal.Text, "a[2]") || !strings.Contains(proposal.Text, `shares = ["a[0]", "a[1]"]`) {
		t.Error(proposal.Text)
	}
	if _, err := carry("1'b$"); err == nil || !strings.Contains(err.Error(), "[2] is outside [1:0]") {
		t.Errorf("a mask on that bit gives %v", err)
	}
}
