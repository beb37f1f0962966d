package incremental_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// stoppingView stops the run when the analysis of the second target begins.
type stoppingView struct {
	stop func()
	said []string
}

func (v *stoppingView) Begin(string) string   { return "" }
func (v *stoppingView) End() (string, error)  { return strings.Join(v.said, "\n"), nil }
func (v *stoppingView) Early(*finding.Target) {}
func (v *stoppingView) Stopped(reason string) { v.said = append(v.said, reason) }

func (v *stoppingView) Remark(source.Span, finding.Severity, string) {}

func (v *stoppingView) Target(_ source.FS, _ *incremental.Design, t *finding.Target) (string, error) {
	return fmt.Sprintf("%s %v%s\n", t.Name, t.Verdict, t.Coverage()), nil
}

func (v *stoppingView) Activity(text string) {
	if text == "second: proving" {
		v.stop()
	}
}

func TestASessionOutlivesAStoppedStep(t *testing.T) {
	e := newEditor(t, nil)
	var short atomic.Bool
	e.workspace.Guard = func(ctx context.Context) (context.Context, context.CancelFunc) {
		guarded, stop := context.WithCancelCause(ctx)
		if short.Load() {
			stop(errors.New("out of memory"))
		}
		return guarded, func() { stop(nil) }
	}
	short.Store(true)
	if got := e.await(e.send("top.sv", top)); got.Result != nil || got.Errors[0].Message != "out of memory" {
		t.Errorf("got %+v", got)
	}
	short.Store(false)
	if got := e.await(e.send("top.sv", top)); got.Result == nil || got.Errors != nil {
		t.Errorf("with memory again, got %+v", got)
	}
}

func TestAStoppedReportSaysWhatIsKnownAndIsNotKept(t *testing.T) {
	dir := testkit.Project(t, map[string]string{
		"d.sv": `module d ((* masklint = "shares a" *) input [1:0] a, output y); assign y = ~a[0]; endmodule`,
		"masklint.toml": `sources.files = ["d.sv"]
			target = [{ top = "d" }, { top = "d", name = "second", model = "stable" }, { top = "d", name = "third" }]`,
	})
	workspace := testkit.Workspace(t)
	report := func(ctx context.Context, stop func()) (string, incremental.Status) {
		var out strings.Builder
		files, request := incremental.NewSnapshot(nil, nil), incremental.Request{Dir: dir}
		status, err := workspace.Report(ctx, files, request, &stoppingView{stop: stop}, &out)
		testkit.Must(t, err)
		return out.String(), status
	}
	ctx, stop := context.WithCancelCause(t.Context())
	got, status := report(ctx, func() { stop(errors.New("enough")) })
	// The labels alone would prove the second target.
	const want = "d secure\nsecond unknown; incomplete\nenough; not checked to the end: second, third"
	if got != want || status != incremental.CouldNotCheck {
		t.Errorf("got status %d with %q", status, got)
	}
	got, status = report(t.Context(), func() {})
	if got != "d secure\nsecond secure\nthird secure\n" || status != incremental.NothingOpen {
		t.Errorf("the next run has status %d with %q", status, got)
	}
}
