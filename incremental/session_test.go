package incremental_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

const labels = `sources.files = ["**/*.sv"]
[[target]]
top = "top"
random = ["r"]
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]
`

const top = `module top (input logic clk, r, input logic [1:0] a, output logic y);
  logic m;
  leaf u (.clk, .r, .a(a[0]), .m);
  assign y = m ^ a[1];
endmodule
`

const leaf = `module leaf (input logic clk, r, a, output logic m);
  always_ff @(posedge clk) m <= a ^ r;
endmodule
`

type editor struct {
	*incremental.Session
	t         *testing.T
	workspace *incremental.Workspace
	dir       string
	settled   chan *incremental.State
}

func newEditor(t *testing.T, watcher *incremental.Watcher) *editor {
	e := &editor{
		t:         t,
		workspace: testkit.Workspace(t),
		settled:   make(chan *incremental.State, 1024),
		dir:       testkit.Project(t, map[string]string{config.FileName: labels, "top.sv": top, "leaf.sv": leaf}),
	}
	e.Session = e.workspace.NewSession("", watcher, func(state *incremental.State) {
		if !state.Busy {
			e.settled <- state
		}
	})
	t.Cleanup(e.Close)
	return e
}

func (e *editor) send(name, text string) *source.File {
	buffer := source.NewFile(filepath.Join(e.dir, name), text)
	e.Edit(buffer.Path, buffer)
	return buffer
}

func (e *editor) await(buffer *source.File) incremental.TargetState {
	for {
		state := <-e.settled
		if state.Buffers[buffer.Path] == buffer {
			return state.Targets[incremental.TargetKey{filepath.Join(e.dir, config.FileName), "top"}]
		}
	}
}

func describe(findings []*finding.Finding) (lines []string) {
	for _, f := range findings {
		lines = append(lines, fmt.Sprint(f.Span, f.Rule, f.Message))
	}
	return lines
}

func TestEditsEndWhereAColdRunDoes(t *testing.T) {
	e, random := newEditor(t, nil), rand.New(rand.NewPCG(1, 2))
	variants := map[string][]string{
		"top.sv": {
			top,
			"\n// moved\n" + top,
			strings.Replace(top, "m ^", "a[0] &", 1),
			strings.Replace(top, ".r,", ".r(1'b0),", 1),
			top[:90],
		},
		"leaf.sv": {
			leaf,
			"\n\n" + leaf,
			strings.Replace(leaf, "^", "&", 1),
			strings.Replace(leaf, "always_ff @(posedge clk) m <=", "assign m =", 1),
			leaf[:70],
		},
	}
	// The last variant of each file is cut off, and is never the one that a sequence ends with.
	const allVariants, wholeVariants = 5, 4
	withFindings := 0
	for range 5 {
		for range 6 {
			name := []string{"top.sv", "leaf.sv"}[random.IntN(2)]
			e.send(name, variants[name][random.IntN(allVariants)])
		}
		var last *source.File
		for _, name := range []string{"top.sv", "leaf.sv"} {
			last = e.send(name, variants[name][random.IntN(wholeVariants)])
			testkit.Must(t, os.WriteFile(last.Path, []byte(last.Text), 0o600))
		}
		warm, fresh := describe(e.await(last).Findings), testkit.Workspace(t)
		cold := describe(testkit.Check(t, fresh, e.dir, "top", config.Options{}).Findings)
		if !slices.Equal(warm, cold) {
			t.Fatalf("the session has %q, a cold run %q", warm, cold)
		}
		fresh.Close()
		withFindings += len(warm)
	}
	if withFindings == 0 {
		t.Error("no sequence ended in a finding")
	}
}

func TestCommentsCostNothingAndMemoryStaysFlat(t *testing.T) {
	e, leaking := newEditor(t, nil), strings.Replace(top, "m ^", "a[0] &", 1)
	heap := func() uint64 {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		return memory.HeapAlloc
	}
	e.await(e.send("top.sv", leaking))
	elaborated, solved := e.workspace.Work()
	before := heap()
	for i := range 1000 {
		findings := e.await(e.send("top.sv", fmt.Sprintf("// %0999d\n%s", i, leaking))).Findings
		if len(findings) != 1 || findings[0].Span.Text() != "a[0] & a[1]" {
			t.Fatalf("edit %d: %q", i, describe(findings))
		}
	}
	if elaboratedNow, solvedNow := e.workspace.Work(); elaboratedNow != elaborated || solvedNow != solved {
		t.Errorf("comments cost %d elaborations and %d cones", elaboratedNow-elaborated, solvedNow-solved)
	}
	after := heap()
	if after > before+512<<10 {
		t.Errorf("the heap grew from %d to %d bytes", before, after)
	}
}

func TestTheDiskIsWatched(t *testing.T) {
	watcher := incremental.NewWatcher(func(err error) { t.Error(err) })
	defer watcher.Close()
	e := newEditor(t, watcher)
	open := e.send("top.sv", top)
	e.await(open)
	at := func(name string) string { return filepath.Join(e.dir, name) }
	// expect waits for events until the state is right; the test's own timeout ends a wait in vain.
	expect := func(findings, errs int) {
		for {
			testkit.Must(t, watcher.Wait(t.Context()))
			e.Refresh()
			state := e.await(open)
			if len(state.Errors) == errs && (errs > 0 || len(state.Findings) == findings) {
				return
			}
		}
	}
	save := func(name, text string) {
		testkit.Must(t, os.WriteFile(at(".saving"), []byte(text), 0o600))
		testkit.Must(t, os.Rename(at(".saving"), at(name)))
	}
	save("leaf.sv", strings.Replace(leaf, "a ^ r", "a", 1))
	expect(1, 0)
	testkit.Must(t, os.Remove(at("leaf.sv")))
	expect(0, 1)
	testkit.Must(t, os.Mkdir(at("new"), 0o700))
	save("new/leaf.sv", leaf)
	save("top.sv", "the open buffer wins over this")
	expect(0, 0)
	save(config.FileName, strings.Replace(labels, `random = ["r"]`, "", 1))
	expect(1, 0)
}
