package examples_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"masklint/engine/masking"
	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

func TestEachConstructIsModelledOrRefusedAtItsPosition(t *testing.T) {
	t.Parallel()
	w, files := testkit.Workspace(t), incremental.NewSnapshot(nil, nil)
	text := testkit.Read(t, testkit.Path("testdata", "constructs", "rtl", "constructs.sv"))
	cases := regexp.MustCompile(`// want: (.*)\nmodule (\w+)`).FindAllStringSubmatch(text, -1)
	if len(cases) != strings.Count(text, "endmodule") {
		t.Error("a module has no expectation")
	}
	for _, match := range cases {
		c, err := config.Parse(source.NewFile(testkit.Path("testdata", "constructs", config.FileName), fmt.Sprintf("sources.files = [\"**/*.sv\"]\ntarget = [{ top = %q }]", match[2])))
		testkit.Must(t, err)
		design, err := w.Read(t.Context(), files, c, c.Targets[0])
		got, want := "", "^"+match[1]+"$"
		if err != nil {
			got, want = err.Error(), `^\S+\.sv:\d+:\d+: .*`+match[1]
		} else {
			result, err := w.Check(t.Context(), design, masking.Question{Order: 1}, nil)
			testkit.Must(t, err)
			got = result.Verdict.String()
		}
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s: got %q, want %q", match[2], got, match[1])
		}
	}
}
