package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/xeipuuv/gojsonschema"

	"masklint/internal/testkit"
)

// sarifSchema takes OASIS's schema from the library's source. The library's own validation reads
// the report into its types first, which would drop an unknown key.
func sarifSchema(t *testing.T) string {
	dir, err := exec.Command("go", "list", "-f", "{{.Dir}}", "github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif").Output()
	testkit.Must(t, err)
	return regexp.MustCompile("(?s)`(.*)`").FindStringSubmatch(testkit.Read(t, filepath.Join(strings.TrimSpace(string(dir)), "schema.go")))[1]
}

func TestSARIFFollowsItsSchema(t *testing.T) {
	t.Parallel()
	design := `module d ((* masklint = "shares a" *) input [1:0] a, input b_share, output y, z);
  assign y = a[0] ^ a[1];
  assign z = a[0] & a[1]; // masklint: waive leak -- accepted
endmodule`
	var fingerprints []string
	for _, moved := range []string{"", "\n\n"} {
		dir := testkit.Project(t, map[string]string{"a b.sv": moved + design, "masklint.toml": `sources.files = ["a b.sv"]` + "\n" + `target = [{ top = "d" }, { top = "absent" }]`})
		stdout, _, _ := runIn(t, dir, "masklint", "check", "--format", "sarif")
		result, err := gojsonschema.Validate(gojsonschema.NewStringLoader(sarifSchema(t)), gojsonschema.NewStringLoader(stdout))
		if testkit.Must(t, err); !result.Valid() {
			t.Fatal(result.Errors())
		}
		log, err := sarif.FromString(stdout)
		testkit.Must(t, err)
		run := log.Runs[0]
		if len(run.Results) != 2 || len(run.Results[1].Suppressions) != 1 || len(run.Invocations[0].ToolExecutionNotifications) != 2 {
			t.Fatal(stdout)
		}
		fingerprints = append(fingerprints, run.Results[0].PartialFingerprints["masklint/v1"])
	}
	if fingerprints[0] == "" || fingerprints[0] != fingerprints[1] {
		t.Errorf("moved lines change the fingerprint: %q", fingerprints)
	}
}
