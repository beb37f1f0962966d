package report_test

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"masklint/internal/present/finding"
	"masklint/internal/present/report"
	"masklint/internal/present/trace"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// checked is the answer for testkit.HalfMasked, which has one leak.
type checked struct {
	result *finding.Target
	dir    string
}

// leakLine is the line of top.sv on which the leak starts.
const leakLine = 9

func TestFormats(t *testing.T) {
	result, dir := testkit.HalfMasked(t)
	c := checked{result: result, dir: dir}
	t.Run("text", c.text)
	t.Run("trace", c.trace)
	t.Run("JSON", c.json)
	t.Run("SARIF", c.sarif)
	t.Run("HTML", c.html)
}

func expectParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func decode(t *testing.T, write func(io.Writer) error, into any) {
	t.Helper()
	var written bytes.Buffer
	testkit.Must(t, write(&written))
	testkit.Must(t, json.Unmarshal(written.Bytes(), into))
}

// waived returns the result with its leak accepted.
func (c checked) waived(reason string) *finding.Target {
	leak := *c.result.Findings[0]
	leak.Waiver = reason
	result := *c.result
	result.Findings = []*finding.Finding{&leak}
	return &result
}

func (c checked) text(t *testing.T) {
	const excerpt = `[leak]
    5 |   combine u (.p(a[0]), .q(a[1]), .sum(bare));
      |           ^
      = evidence: bare is 1 with probability 0.00 when a = 0, and 1.00 when a = 1
`
	format := report.Text{Dir: c.dir}
	expectParts(t, format.Target(c.result),
		"top.sv:5:11: error: bare leaks",
		excerpt,
		"top.sv:9:16: note: the gate is here, in instance top.u\n",
		"top: leak (glitch model, order 1); 3 of ",
		"flagged: 1 secure, 2 leak, 0 candidate, 0 unknown",
	)
	waived := format.Target(c.waived("accepted"))
	if !strings.HasPrefix(waived, "top: leak") || !strings.HasSuffix(waived, "; 1 waived\n") {
		t.Errorf("a waived leak is to be counted, and not shown:\n%s", waived)
	}
}

func (c checked) trace(t *testing.T) {
	wires := testkit.Wires(t, c.result, "z")
	expectParts(t, report.Text{Dir: c.dir}.Trace(c.result, "z", wires, trace.Follow(c.result, wires)),
		"z in top: label BOTH; leak in the glitch model\n",
		"\nshare 1 of a:\n",
		"\nfrom there:\n  top.sv:12:28: q in top.late, a register\n",
		"\nCounterexample\n",
	)
}

func (c checked) json(t *testing.T) {
	written := report.New(c.dir)
	written.Add(c.result, true)
	written.AddError(&source.Error{Message: "another target cannot be read"})
	var read report.Report
	decode(t, written.Write, &read)
	target := read.Targets[0]
	if target.Verdict != "leak" || target.Wires.Leak != 2 || target.Wires.ProvedBy["fresh-mask"] != 1 {
		t.Errorf("got %s with %+v", target.Verdict, target.Wires)
	}
	if leak := target.Findings[0]; leak.File != "top.sv" || leak.Line != leakLine || leak.Witness == nil {
		t.Errorf("got the finding %+v", leak)
	}
	if len(target.WireVerdicts) == 0 || len(read.Errors) != 1 {
		t.Errorf("got the wires %v and the errors %v", target.WireVerdicts, read.Errors)
	}
}

type sarifResult struct {
	RuleID, Level string
	Locations     []struct {
		PhysicalLocation struct{ Region struct{ StartLine int } }
	}
	Suppressions []struct{ Justification string }
}

func (c checked) sarif(t *testing.T) {
	written := report.New(c.dir)
	written.Add(c.waived("accepted"), false)
	var read struct {
		Runs []struct {
			Results    []sarifResult
			Properties struct{ Waived []sarifResult }
		}
	}
	decode(t, func(w io.Writer) error { return written.WriteSARIF(w, c.dir) }, &read)
	if open := read.Runs[0].Results; len(open) > 0 {
		t.Errorf("got the open results %+v", open)
	}
	const siteLine = 5
	leak := read.Runs[0].Properties.Waived[0]
	if leak.RuleID != "leak" || leak.Level != "error" || leak.Locations[0].PhysicalLocation.Region.StartLine != siteLine {
		t.Errorf("got the result %+v", leak)
	}
	if len(leak.Suppressions) != 1 || leak.Suppressions[0].Justification != "accepted" {
		t.Errorf("got the suppressions %+v", leak.Suppressions)
	}
}

func (c checked) html(t *testing.T) {
	page := report.NewPage(report.New(c.dir), []string{"a tool 1.0"})
	page.Add(c.waived("<b>accepted</b>"), nil)
	var written strings.Builder
	testkit.Must(t, page.Write(&written))
	expectParts(t, written.String(),
		"Boolean shares of a: a[0], a[1]",
		"Random, fresh in every cycle: r",
		"<mark>p ^ q</mark>",
		"&lt;b&gt;accepted&lt;/b&gt;",
		"a tool 1.0",
		c.result.Findings[0].Span.File.Digest(),
	)
	// The cone is the XOR and its two inputs.
	boxes, edges := strings.Count(written.String(), "<rect "), strings.Count(written.String(), "<line ")
	if boxes != 3 || edges != 2 {
		t.Errorf("the cone has %d boxes and %d edges", boxes, edges)
	}
}
