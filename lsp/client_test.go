package lsp_test

import (
	"context"
	"encoding/json"
	"maps"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/internal/source"
	"masklint/internal/testing/testkit"
	"masklint/lsp"
	"masklint/rtlmap"
)

type object = map[string]any

type position struct{ Line, Character int }

type diagnostic struct {
	Code, Message string
	Range         struct{ Start position }
}

type textEdit struct {
	NewText string
	Range   struct{ Start position }
}

type workspaceEdit struct {
	Changes         map[uri.URI][]textEdit
	DocumentChanges []struct {
		TextDocument struct{ URI uri.URI }
		Edits        []textEdit
	}
}

// message holds the fields of whatever the server sends unasked.
type message struct {
	Method, State, Detail, Message string
	URI                            string
	// Raw holds all parameters.
	Raw                    string `json:"-"`
	Version, BoundedCycles int
	Diagnostics            []diagnostic
	Edit                   workspaceEdit
	Value                  struct{ Kind string }
}

// client is an editor. Its files are named relative to dir.
type client struct {
	t        *testing.T
	conn     jsonrpc2.Conn
	dir      string
	root     uri.URI
	texts    map[string]string
	versions map[string]int

	mu       sync.Mutex
	received []message
	arrived  chan struct{}
}

// connect starts an editor that offers all that a modern one does, beside the given capabilities.
func connect(t *testing.T, dir string, capabilities object) *client {
	all := object{
		"textDocument": object{
			"hover":      object{"contentFormat": []string{"markdown", "plaintext"}},
			"codeAction": object{"codeActionLiteralSupport": object{}},
			"publishDiagnostics": object{
				"relatedInformation":     true,
				"codeDescriptionSupport": true,
				"dataSupport":            true,
				"tagSupport":             object{"valueSet": []int{1, 2}},
			},
		},
		"workspace": object{
			"applyEdit":     true,
			"workspaceEdit": object{"documentChanges": true, "resourceOperations": []string{"create"}},
		},
	}
	for name, offered := range capabilities {
		if known, isKnown := all[name].(object); isKnown {
			maps.Copy(known, offered.(object))
		} else {
			all[name] = offered
		}
	}
	return connectOffering(t, dir, uri.File(dir), all)
}

// connectOffering starts an editor with just these capabilities, which has its own name for the folder.
func connectOffering(t *testing.T, dir string, root uri.URI, capabilities object) *client {
	ours, theirs := net.Pipe()
	workspace := testkit.Workspace(t)
	served := make(chan struct{})
	go func() {
		defer close(served)
		_ = lsp.Serve(t.Context(), theirs, workspace, "", zap.NewNop()) // it ends when the pipe is closed
	}()
	c := &client{
		t:        t,
		conn:     jsonrpc2.NewConn(jsonrpc2.NewStream(ours)),
		dir:      dir,
		root:     root,
		texts:    map[string]string{},
		versions: map[string]int{},
		arrived:  make(chan struct{}, 1),
	}
	t.Cleanup(func() {
		_ = ours.Close()
		<-served
	})
	c.conn.Go(t.Context(), c.receive)
	c.call("initialize", object{
		"capabilities":          capabilities,
		"rootUri":               root,
		"initializationOptions": object{"status": true, "targets": true},
	}, nil)
	return c
}

func (c *client) receive(ctx context.Context, request *jsonrpc2.Request) (any, error) {
	// The pipe has no buffer, so reading must go on while an answer is written, as in an editor.
	if request.IsCall() {
		jsonrpc2.Async(ctx)
	}
	m := message{Method: strings.Clone(request.Method()), Raw: string(request.Params())}
	_ = json.Unmarshal(request.Params(), &m) // some have no parameters
	c.mu.Lock()
	c.received = append(c.received, m)
	c.mu.Unlock()
	select {
	case c.arrived <- struct{}{}:
	default:
	}
	return jsonrpc2.RawMessage(`{"applied":true}`), nil
}

func (c *client) uri(name string) uri.URI { return c.root + "/" + uri.URI(name) }

func (c *client) call(method string, params, into any) string {
	c.t.Helper()
	var result jsonrpc2.RawMessage
	_, err := c.conn.Call(c.t.Context(), method, params, &result)
	testkit.Must(c.t, err)
	if into != nil {
		testkit.Must(c.t, json.Unmarshal(result, into))
	}
	return string(result)
}

func (c *client) notify(method string, params any) {
	testkit.Must(c.t, c.conn.Notify(c.t.Context(), method, params))
}

// set opens a file with a text, or replaces that of an open one.
func (c *client) set(name, text string) {
	c.texts[name] = text
	if c.versions[name] > 0 {
		c.change(name, object{"text": text})
		return
	}
	c.versions[name] = 1
	document := object{"uri": c.uri(name), "languageId": "systemverilog", "version": 1, "text": text}
	c.notify("textDocument/didOpen", object{"textDocument": document})
}

func (c *client) change(name string, change object) {
	c.versions[name]++
	document := object{"uri": c.uri(name), "version": c.versions[name]}
	c.notify("textDocument/didChange", object{"textDocument": document, "contentChanges": []object{change}})
}

// apply makes an edit's insertions, in buffers that it opens if need be.
func (c *client) apply(edit workspaceEdit) {
	for _, change := range edit.DocumentChanges {
		if change.Edits != nil {
			c.set(filepath.Base(change.TextDocument.URI.FsPath()), change.Edits[0].NewText)
		}
	}
	for file, edits := range edit.Changes {
		name := source.Relative(c.dir, file.FsPath())
		if c.versions[name] == 0 {
			c.texts[name] = testkit.Read(c.t, file.FsPath())
		}
		text := c.texts[name]
		slices.SortFunc(edits, func(a, b textEdit) int { return b.Range.Start.Line - a.Range.Start.Line })
		for _, e := range edits {
			at := rtlmap.UTF16.Offset(source.NewFile("", text), e.Range.Start.Line, e.Range.Start.Character)
			text = text[:at] + e.NewText + text[at:]
		}
		c.set(name, text)
	}
}

// ask makes a request about one line of a file.
func (c *client) ask(method, name string, line, character int, into any) string {
	c.t.Helper()
	const pastTheEnd = 999
	at := object{"line": line, "character": character}
	return c.call("textDocument/"+method, object{
		"textDocument": object{"uri": c.uri(name)},
		"position":     at,
		"range":        object{"start": at, "end": object{"line": line, "character": pastTheEnd}},
		"context":      object{"diagnostics": []object{}},
	}, into)
}

// await returns the latest message of a kind about a file, once it is the one wanted.
func (c *client) await(method, name string, wanted func(message) bool) (latest message) {
	c.t.Helper()
	// The limit only turns a hang into a message.
	for giveUp := time.After(3 * time.Minute); ; {
		c.mu.Lock()
		for _, m := range c.received {
			if m.Method == method && (name == "" || m.URI == string(c.uri(name))) {
				latest = m
			}
		}
		c.mu.Unlock()
		if latest.Method != "" && wanted(latest) {
			return latest
		}
		select {
		case <-c.arrived:
		case <-giveUp:
			c.t.Fatalf("the last %s is %+v", method, latest)
		}
	}
}

// awaitRules waits until the latest version of a file has diagnostics of just these rules.
func (c *client) awaitRules(name string, rules ...string) []diagnostic {
	c.t.Helper()
	hasRule := func(d diagnostic, rule string) bool { return d.Code == rule && !d.isPending() }
	return c.await("textDocument/publishDiagnostics", name, func(m message) bool {
		return m.Version == c.versions[name] && slices.EqualFunc(m.Diagnostics, rules, hasRule)
	}).Diagnostics
}

func (c *client) awaitStatus(name, state string) string {
	c.t.Helper()
	return c.await("masklint/status", name, func(m message) bool { return m.State == state }).Detail
}

func (d diagnostic) isPending() bool { return strings.HasPrefix(d.Message, "(checking again) ") }
