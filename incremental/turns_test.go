package incremental_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

func TestALongTestDelaysNoOtherTargetAndOutlivesEditsElsewhere(t *testing.T) {
	scrambled := testkit.Path("internal", "present", "merge", "testdata", "scrambled.sv")
	endless := fmt.Sprintf(`sources.files = ["*.sv", %q]
[[target]]
top = "d"
model = "stable"
samples = 2_000_000_000
`, filepath.ToSlash(scrambled))
	_, quick, _ := strings.Cut(labels, "\n")
	dir := testkit.Project(t, map[string]string{config.FileName: endless + quick, "top.sv": top, "leaf.sv": leaf})
	configuration, states := filepath.Join(dir, config.FileName), make(chan *incremental.State, 1<<12)
	session := testkit.Workspace(t).NewSession("", nil, func(state *incremental.State) { states <- state })
	defer session.Close()
	slow, fast := incremental.TargetKey{configuration, "d"}, incremental.TargetKey{configuration, "top"}
	var analyses []any
	for findings, text := range []string{top, strings.Replace(top, "m ^", "a[0] &", 1)} {
		buffer := source.NewFile(filepath.Join(dir, "top.sv"), text)
		session.Edit(buffer.Path, buffer)
		state := <-states
		for state.Buffers[buffer.Path] != buffer || state.Targets[fast].Checking || !state.Planned {
			state = <-states
		}
		if len(state.Targets[fast].Findings) != findings || !state.Targets[slow].Checking {
			t.Fatalf("the quick target has %+v, and the slow one %+v", state.Targets[fast], state.Targets[slow])
		}
		analyses = append(analyses, session.AwaitAnalysis(slow))
	}
	if analyses[0] != analyses[1] {
		t.Error("the long test began again")
	}
}
