package replay_test

import (
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

func TestTheControlSequenceIsAComment(t *testing.T) {
	result, _ := testkit.Steered(t, testkit.Level{Port: "$end", High: true, Cycles: []int{1}})
	runs := replayOf(t, result, "leak")
	if bench := runs.Testbench(nil); !strings.Contains(bench, "\n// The leak needs $end high in cycle 1. If") ||
		!strings.Contains(bench, "// cycle -1\n") {
		t.Error(bench)
	}
	_, rest, _ := strings.Cut(runs.VCD(), "$comment ")
	comment, _, _ := strings.Cut(rest, "$end")
	if !strings.Contains(comment, "high in cycle 1.") || !strings.Contains(comment, "start in reset, in cycle -") {
		t.Errorf("the comment is %q", comment)
	}
}
