package bench_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"

	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
)

type object = map[string]any

// notification has the fields of diagnostics and of a status.
type notification struct {
	URI         uri.URI
	Version     int
	Diagnostics []diagnostic
	State       string
	Detail      string
}

type diagnostic struct {
	Code, Message string
	Range         struct{ Start struct{ Line int } }
}

// editor has one file open in a language server that runs as a process of its own, with an empty cache.
type editor struct {
	b        *testing.B
	conn     jsonrpc2.Conn
	process  int
	file     uri.URI
	version  int
	received chan notification
	// sent is the moment of the last edit. shown is the version that the server has last spoken of.
	sent  clock
	shown int
}

// clock is a moment or a duration: in seconds, and in those of the server's processor time, without Yosys.
type clock struct{ wall, processor float64 }

func (c clock) plus(other clock) clock {
	return clock{wall: c.wall + other.wall, processor: c.processor + other.processor}
}

type pipes struct {
	io.Reader
	io.WriteCloser
}

func startEditor(b *testing.B, configuration, path string) *editor {
	const queued = 1 << 12 // so that the server never waits for the benchmark
	server := exec.Command(string(buildProgram(b)), "lsp", "--config", configuration)
	server.Env = append(os.Environ(),
		"MASKLINT_CACHE_DIR="+b.TempDir(),
		"MASKLINT_TOOLCHAIN_DIR="+toolchain.FromEnvironment().Dir,
	)
	input, err := server.StdinPipe()
	testkit.Must(b, err)
	output, err := server.StdoutPipe()
	testkit.Must(b, err)
	testkit.Must(b, server.Start())
	b.Cleanup(func() {
		_ = input.Close() // which ends the server, with whatever status
		_ = server.Wait()
	})
	e := &editor{
		b:        b,
		conn:     jsonrpc2.NewConn(jsonrpc2.NewStream(pipes{Reader: output, WriteCloser: input})),
		process:  server.Process.Pid,
		file:     uri.File(path),
		received: make(chan notification, queued),
	}
	e.conn.Go(context.WithoutCancel(b.Context()), e.receive)
	options := object{"capabilities": object{}, "initializationOptions": object{"status": true}}
	_, err = e.conn.Call(b.Context(), "initialize", options, nil)
	testkit.Must(b, err)
	return e
}

func (e *editor) receive(_ context.Context, request *jsonrpc2.Request) (any, error) {
	var n notification
	if json.Unmarshal(request.Params(), &n) == nil && n.URI == e.file {
		e.received <- n
	}
	return nil, nil
}

func (e *editor) now() clock {
	const userField, systemField, ticksPerSecond = 13, 14, 100
	fields := strings.Fields(testkit.Read(e.b, fmt.Sprintf("/proc/%d/stat", e.process)))
	c := clock{wall: float64(time.Now().UnixNano()) / float64(time.Second)}
	for _, field := range fields[userField : systemField+1] {
		ticks, err := strconv.ParseFloat(field, 64)
		testkit.Must(e.b, err)
		c.processor += ticks / ticksPerSecond
	}
	return c
}

// send gives the buffer a text. The file on disk stays as it is.
func (e *editor) send(text string) {
	e.version++
	document := object{"uri": e.file, "version": e.version}
	method := "textDocument/didChange"
	params := object{"textDocument": document, "contentChanges": []object{{"text": text}}}
	if e.version == 1 {
		document["languageId"], document["text"] = "systemverilog", text
		method, params = "textDocument/didOpen", object{"textDocument": document}
	}
	e.sent = e.now()
	testkit.Must(e.b, e.conn.Notify(e.b.Context(), method, params))
}

// await returns the time from the last edit to a notification that is about it. A status names no version, so
// it counts once diagnostics have come for that.
func (e *editor) await(wanted func(notification) bool) clock {
	const patience = 10 * time.Minute
	for giveUp := time.After(patience); ; {
		select {
		case n := <-e.received:
			e.shown = max(e.shown, n.Version)
			if n.State == "not checked" {
				e.b.Fatal(n.Detail)
			}
			if e.shown == e.version && wanted(n) {
				now := e.now()
				return clock{wall: now.wall - e.sent.wall, processor: now.processor - e.sent.processor}
			}
		case <-giveUp:
			e.b.Fatal("the answer did not come")
		}
	}
}
