package report_test

import (
	"io"
	"strings"
	"testing"

	"masklint/internal/present/report"
	"masklint/internal/present/trace"
	"masklint/internal/testing/testkit"
)

func TestEveryFormatShowsTheControlSequence(t *testing.T) {
	const sentence = "The leak needs stall high in cycle 1. If the protocol forbids that, the target's key assume"
	result, dir := testkit.Steered(t, testkit.Level{Port: "stall", High: true, Cycles: []int{1}})
	text, wires := report.Text{Dir: dir}, testkit.Wires(t, result, "y")
	expectParts(t, text.Target(result), "top.sv:5:14: note: "+sentence)
	expectParts(t, text.Trace(result, "y", wires, trace.Follow(result, wires)), "Counterexample\n  "+sentence)

	written, page := report.New(dir), report.NewPage(report.New(dir), nil)
	written.Add(result, false)
	page.Add(result, nil)
	var read report.Report
	decode(t, written.Write, &read)
	steps := read.Targets[0].Findings[0].Witness.Control.Steps
	if len(steps) != 1 || steps[0].Signal != "stall" || steps[0].Value != "1" || steps[0].Cycles[0] != 1 {
		t.Errorf("got the steps %+v", steps)
	}
	expectParts(t, read.Targets[0].Text(""), "note: "+sentence)
	sarif := func(w io.Writer) error { return written.WriteSARIF(w, dir) }
	expectParts(t, output(t, sarif), sentence, `"summary": "stall high in cycle 1"`)
	expectParts(t, output(t, page.Write), "<p>The leak needs stall high in cycle 1.")
}

func output(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	testkit.Must(t, write(&text))
	return text.String()
}
