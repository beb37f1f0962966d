package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"

	"masklint/internal/testing/testkit"
)

// marked returns the live processes whose environment names a folder, as those of one server do.
func marked(dir string) (pids []int) {
	paths, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		if strings.Contains(string(data), "MASKLINT_CACHE_DIR="+dir) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			pids = append(pids, pid)
		}
	}
	return pids
}

type object = map[string]any

// servedEditor is a language server in a process of its own, with a process that stands for its editor.
type servedEditor struct {
	t              *testing.T
	dir            string
	editor, server *exec.Cmd
	input          io.WriteCloser
	conn           jsonrpc2.Conn
	// leaking gets each version of the document whose leak is published.
	leaking chan int
}

func startEditor(ctx context.Context, t *testing.T) *servedEditor {
	const configuration = "sources.files = [\"d.sv\"]\ntarget = [{ top = \"d\" }]"
	e := &servedEditor{
		t:       t,
		dir:     testkit.Project(t, map[string]string{"d.sv": "", "masklint.toml": configuration}),
		editor:  exec.CommandContext(ctx, "sleep", "600"),
		server:  exec.CommandContext(t.Context(), "masklint", "lsp"),
		leaking: make(chan int, 64),
	}
	e.server.Env = append(e.server.Environ(), environment(e.dir)...)
	e.server.Env = append(e.server.Env, "MASKLINT_PINNED=1")
	output, err := e.server.StdoutPipe()
	testkit.Must(t, err)
	e.input, err = e.server.StdinPipe()
	testkit.Must(t, err)
	testkit.Must(t, e.editor.Start())
	testkit.Must(t, e.server.Start())
	e.conn = jsonrpc2.NewConn(jsonrpc2.NewStream(standardStreams{Reader: output, WriteCloser: e.input}))
	e.conn.Go(ctx, e.receive)
	_, err = e.conn.Call(ctx, "initialize", object{"processId": e.editor.Process.Pid, "capabilities": object{}}, nil)
	testkit.Must(t, err)
	return e
}

func (e *servedEditor) receive(_ context.Context, request *jsonrpc2.Request) (any, error) {
	var published struct{ Version int }
	err := json.Unmarshal(request.Params(), &published)
	if err == nil && strings.Contains(string(request.Params()), fmt.Sprintf("y%d leaks", published.Version)) {
		e.leaking <- published.Version
	}
	return nil, nil
}

func (e *servedEditor) killChildren() {
	for _, pid := range marked(e.dir) {
		if pid != e.server.Process.Pid {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}

func (e *servedEditor) openLeak(ctx context.Context, version int) {
	const design = `module d ((* masklint = "shares a" *) input [1:0] a, output y%d); assign y%[1]d = ^a; endmodule`
	document := object{
		"uri":        uri.File(e.dir + "/d.sv"),
		"languageId": "",
		"version":    version,
		"text":       fmt.Sprintf(design, version),
	}
	testkit.Must(e.t, e.conn.Notify(ctx, "textDocument/didOpen", object{"textDocument": document}))
	for seen := 0; seen != version; {
		select {
		case seen = <-e.leaking:
		case <-ctx.Done():
			e.t.Fatalf("no leak in version %d", version)
		}
	}
}

func (e *servedEditor) awaitNoProcess(ctx context.Context) {
	const pause = 50 * time.Millisecond
	for marked(e.dir) != nil {
		if ctx.Err() != nil {
			e.t.Fatalf("processes %v remain", marked(e.dir))
		}
		time.Sleep(pause)
	}
}

var editsFlag = flag.Int("edits", 40, "the length of the editing session whose descriptors are counted")

// descriptors counts those of the server and of each of its children.
func (e *servedEditor) descriptors() (counts []int) {
	for _, pid := range marked(e.dir) {
		open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
		testkit.Must(e.t, err)
		counts = append(counts, len(open))
	}
	slices.Sort(counts)
	return counts
}

func TestALongSessionHoldsNoMoreDescriptors(t *testing.T) {
	t.Parallel()
	const earlyEdits = 20
	e := startEditor(t.Context(), t)
	defer e.input.Close()
	var early []int
	for version := 1; version <= *editsFlag; version++ {
		e.openLeak(t.Context(), version)
		if version == earlyEdits {
			early = e.descriptors()
		}
	}
	// The server may still be writing to its cache.
	const tries, pause = 100, 20 * time.Millisecond
	isNoMore := func(late, early int) bool { return late <= early }
	for range tries {
		late := e.descriptors()
		if slices.EqualFunc(late, early, isNoMore) {
			t.Logf("%v after %d edits, and %v after %d", early, earlyEdits, late, *editsFlag)
			return
		}
		time.Sleep(pause)
	}
	t.Errorf("from %v to %v", early, e.descriptors())
}

func TestServerOutlivesItsChildrenButNotItsEditor(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*servedEditor) error{
		"pipes closed":  func(e *servedEditor) error { return e.input.Close() },
		"editor killed": func(e *servedEditor) error { return e.editor.Process.Kill() },
		"server killed": func(e *servedEditor) error { return e.server.Process.Kill() },
	} {
		t.Run(name, func(t *testing.T) {
			// The limit only turns a hang into a failure.
			ctx, stop := context.WithTimeout(t.Context(), 3*time.Minute)
			defer stop()
			e := startEditor(ctx, t)
			for version := 1; version <= 2; version++ {
				e.killChildren()
				e.openLeak(ctx, version)
			}
			testkit.Must(t, end(e))
			go func() { _ = e.editor.Wait() }()
			e.awaitNoProcess(ctx)
			err := e.server.Wait()
			if err != nil && name != "server killed" {
				t.Error(err)
			}
		})
	}
}
