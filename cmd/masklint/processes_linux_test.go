package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"

	"masklint/internal/testkit"
)

// marked returns the live processes whose environment names a folder, as those of one server do.
func marked(dir string) (pids []int) {
	paths, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range paths {
		if data, _ := os.ReadFile(path); strings.Contains(string(data), "MASKLINT_CACHE_DIR="+dir) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			pids = append(pids, pid)
		}
	}
	return pids
}

func TestServerOutlivesItsHelpersButNotItsEditor(t *testing.T) {
	t.Parallel()
	type object = map[string]any
	for _, ending := range []string{"pipes closed", "editor killed", "server killed"} {
		dir := testkit.Project(t, map[string]string{"d.sv": "", "masklint.toml": "sources.files = [\"d.sv\"]\ntarget = [{ top = \"d\" }]"})
		// The limit only turns a hang into a failure.
		ctx, stop := context.WithTimeout(t.Context(), 3*time.Minute)
		defer stop()
		editor, server := exec.CommandContext(ctx, "sleep", "600"), exec.CommandContext(t.Context(), "masklint", "lsp")
		server.Env = append(server.Environ(), environment(t, dir)...)
		input, err := server.StdinPipe()
		testkit.Must(t, err)
		output, err := server.StdoutPipe()
		testkit.Must(t, err)
		testkit.Must(t, editor.Start())
		testkit.Must(t, server.Start())
		conn, leaking := jsonrpc2.NewConn(jsonrpc2.NewStream(struct {
			io.Reader
			io.WriteCloser
		}{output, input})), make(chan int, 64)
		conn.Go(ctx, func(_ context.Context, request *jsonrpc2.Request) (any, error) {
			var published struct{ Version int }
			if json.Unmarshal(request.Params(), &published) == nil && strings.Contains(string(request.Params()), fmt.Sprintf("y%d leaks", published.Version)) {
				leaking <- published.Version
			}
			return nil, nil
		})
		_, err = conn.Call(ctx, "initialize", object{"processId": editor.Process.Pid, "capabilities": object{}}, nil)
		testkit.Must(t, err)
		for version := 1; version <= 2; version++ {
			for _, pid := range marked(dir) {
				if pid != server.Process.Pid {
					_ = syscall.Kill(pid, syscall.SIGKILL)
				}
			}
			text := fmt.Sprintf(`module d ((* masklint = "shares a" *) input [1:0] a, output y%d); assign y%[1]d = ^a; endmodule`, version)
			testkit.Must(t, conn.Notify(ctx, "textDocument/didOpen", object{"textDocument": object{"uri": uri.File(dir + "/d.sv"), "languageId": "", "version": version, "text": text}}))
			for seen := 0; seen != version; {
				select {
				case seen = <-leaking:
				case <-ctx.Done():
					t.Fatalf("%s: no leak in version %d", ending, version)
				}
			}
		}
		testkit.Must(t, map[string]func() error{"pipes closed": input.Close, "editor killed": editor.Process.Kill, "server killed": server.Process.Kill}[ending]())
		go func() { _ = editor.Wait() }()
		for ; marked(dir) != nil; time.Sleep(50 * time.Millisecond) {
			if ctx.Err() != nil {
				t.Fatalf("%s: processes %v remain", ending, marked(dir))
			}
		}
		if err := server.Wait(); err != nil && ending != "server killed" {
			t.Errorf("%s: %v", ending, err)
		}
	}
}
