package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/xeipuuv/gojsonschema"

	"masklint/internal/testing/testkit"
)

// sarifSchema takes OASIS's schema from the library's source. The library's own validation reads
// the report into its types first, which would drop an unknown key.
func sarifSchema(t *testing.T) string {
	const library = "github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	dir, err := exec.Command("go", "list", "-f", "{{.Dir}}", library).Output()
	testkit.Must(t, err)
	code := testkit.Read(t, filepath.Join(strings.TrimSpace(string(dir)), "schema.go"))
	return regexp.MustCompile("(?s)`(.*)`").FindStringSubmatch(code)[1]
}

func TestSARIFFollowsItsSchema(t *testing.T) {
	t.Parallel()
	design := `module d ((* masklint = "shares a" *) input [1:0] a, input b_share, output y, z);
  assign y = a[0] ^ a[1];
  assign z = a[0] & a[1]; // masklint: waive leak -- accepted
endmodule`
	var fingerprints []string
	for _, moved := range []string{"", "\n\n"} {
		dir := testkit.Project(t, map[string]string{
			"a b.sv":        moved + design,
			"masklint.toml": `sources.files = ["a b.sv"]` + "\n" + `target = [{ top = "d" }, { top = "absent" }]`,
		})
		stdout, _, _ := runIn(t, dir, "masklint", "check", "--format", "sarif")
		schema := gojsonschema.NewStringLoader(sarifSchema(t))
		result, err := gojsonschema.Validate(schema, gojsonschema.NewStringLoader(stdout))
		testkit.Must(t, err)
		if !result.Valid() {
			t.Fatal(result.Errors())
		}
		log, err := sarif.FromString(stdout)
		testkit.Must(t, err)
		run := log.Runs[0]
		notifications := run.Invocations[0].ToolExecutionNotifications
		if len(run.Results) != 1 || !strings.Contains(stdout, `"justification": "accepted"`) || len(notifications) != 2 {
			t.Fatal(stdout)
		}
		fingerprints = append(fingerprints, run.Results[0].PartialFingerprints["masklint/v1"])
	}
	if fingerprints[0] == "" || fingerprints[0] != fingerprints[1] {
		t.Errorf("moved lines change the fingerprint: %q", fingerprints)
	}
}
