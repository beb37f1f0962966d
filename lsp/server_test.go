package lsp_test

import (
	"context"
	"encoding/json"
	"net"
	"path/filepath"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/internal/testkit"
	"masklint/lsp"
)

type object = map[string]any

type published struct {
	Version     int
	Diagnostics []struct {
		Code, Message string
		Range         struct{ Start struct{ Line, Character int } }
	}
}

type client struct {
	t           *testing.T
	conn        jsonrpc2.Conn
	document    uri.URI
	version     int
	diagnostics chan published
}

const design = "module d (input [1:0] a, output y);\n  /* é😀 */ assign y = a[0] ^ a[1];\nendmodule\n"

func connect(t *testing.T, encoding string) *client {
	dir := testkit.Project(t, map[string]string{"d.sv": "", "masklint.toml": `sources.files = ["d.sv"]
target = [{ top = "d", secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] }]`})
	ours, theirs := net.Pipe()
	workspace, served := testkit.Workspace(t), make(chan error)
	go func() { served <- lsp.Serve(t.Context(), theirs, workspace, "", zap.NewNop()) }()
	c := &client{t: t, conn: jsonrpc2.NewConn(jsonrpc2.NewStream(ours)), document: uri.File(filepath.Join(dir, "d.sv")), diagnostics: make(chan published, 4096)}
	t.Cleanup(func() { _, _ = ours.Close(), <-served })
	c.conn.Go(t.Context(), func(_ context.Context, request *jsonrpc2.Request) (any, error) {
		var p published
		if json.Unmarshal(request.Params(), &p) == nil && strings.Contains(string(request.Params()), `"uri":"`+string(c.document)+`","version"`) {
			c.diagnostics <- p
		}
		return nil, nil
	})
	c.call("initialize", object{"capabilities": object{"general": object{"positionEncodings": []string{encoding}}}})
	c.notify("textDocument/didOpen", object{"textDocument": object{"uri": c.document, "languageId": "systemverilog", "version": 0, "text": design}})
	return c
}

func (c *client) call(method string, params any) string {
	var result jsonrpc2.RawMessage
	_, err := c.conn.Call(c.t.Context(), method, params, &result)
	testkit.Must(c.t, err)
	return string(result)
}

func (c *client) notify(method string, params any) {
	testkit.Must(c.t, c.conn.Notify(c.t.Context(), method, params))
}

func (c *client) change(change object) {
	c.version++
	c.notify("textDocument/didChange", object{"textDocument": object{"uri": c.document, "version": c.version}, "contentChanges": []object{change}})
}

func (c *client) hover(line, character int) string {
	return c.call("textDocument/hover", object{"textDocument": object{"uri": c.document}, "position": object{"line": line, "character": character}})
}

// await returns the column of the first diagnostic of a rule in the latest version.
func (c *client) await(rule string) int {
	for {
		if p := <-c.diagnostics; p.Version == c.version && len(p.Diagnostics) > 0 && p.Diagnostics[0].Code == rule {
			return p.Diagnostics[0].Range.Start.Character
		}
	}
}

func TestColumnsFollowTheEncoding(t *testing.T) {
	for encoding, want := range map[string]int{"utf-16": 23, "utf-8": 26} {
		c := connect(t, encoding)
		if got := c.await("leak"); got != want || !strings.Contains(c.hover(1, want), "Counterexample") {
			t.Errorf("%s: the leak is in column %d, want %d with a counterexample", encoding, got, want)
		}
	}
}

func TestKeepsAnsweringThroughBadEdits(t *testing.T) {
	c := connect(t, "utf-16")
	c.notify("textDocument/didChange", object{"textDocument": 7})
	c.notify("no/such/method", nil)
	far := object{"line": 900, "character": 900}
	c.change(object{"range": object{"start": far, "end": far}, "text": "module"})
	c.await("not-checked")
	for end := range design {
		c.change(object{"text": design[:end]})
		c.hover(1, end)
	}
	c.change(object{"text": design})
	if got := c.await("leak"); got != 23 {
		t.Errorf("the leak is in column %d", got)
	}
}
