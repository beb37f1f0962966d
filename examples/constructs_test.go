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
	workspace := testkit.Workspace(t)
	files := incremental.NewSnapshot(nil, nil)
	text := testkit.Read(t, testkit.Path("testdata", "constructs", "rtl", "constructs.sv"))
	cases := regexp.MustCompile(`// want: (.*)\nmodule (\w+)`).FindAllStringSubmatch(text, -1)
	if len(cases) != strings.Count(text, "endmodule") {
		t.Error("a module has no expectation")
	}
	for _, match := range cases {
		want, module := match[1], match[2]
		project := projectOfConstruct(t, module)
		design, err := workspace.Read(t.Context(), files, project, project.Targets[0])
		if err != nil {
			const position = `^\S+\.sv:\d+:\d+: `
			expectMatch(t, module, err.Error(), position+".*"+want)
			continue
		}
		result, err := workspace.Check(t.Context(), design, masking.Question{Order: 1}, nil)
		testkit.Must(t, err)
		expectMatch(t, module, result.Verdict.String(), "^"+want+"$")
	}
}

func projectOfConstruct(t *testing.T, module string) *config.Config {
	t.Helper()
	text := fmt.Sprintf("sources.files = [\"**/*.sv\"]\ntarget = [{ top = %q }]", module)
	project, err := config.Parse(source.NewFile(testkit.Path("testdata", "constructs", config.FileName), text))
	testkit.Must(t, err)
	return project
}

func expectMatch(t *testing.T, module, got, pattern string) {
	t.Helper()
	if !regexp.MustCompile(pattern).MatchString(got) {
		t.Errorf("%s: got %q, want a match of %q", module, got, pattern)
	}
}
