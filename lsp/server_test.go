package lsp_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"

	"masklint/internal/testing/testkit"
	"masklint/lsp"
)

const (
	design = "module d (input [1:0] a, output y);\n  /* é😀 */ assign y = a[0] ^ a[1];\nendmodule\n"
	labels = `sources.files = ["d.sv"]
target = [{ top = "d", secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] }]`
)

func open(t *testing.T, design, labels string, capabilities object) *client {
	c := connect(t, testkit.Project(t, map[string]string{"d.sv": "", "masklint.toml": labels}), capabilities)
	c.set("d.sv", design)
	return c
}

func TestColumnsFollowTheEncoding(t *testing.T) {
	for encoding, want := range map[string]int{"utf-16": 23, "utf-8": 26} {
		c := open(t, design, labels, object{"general": object{"positionEncodings": []string{encoding}}})
		got := c.awaitRules("d.sv", "leak")[0].Range.Start.Character
		hover := c.ask("hover", "d.sv", 1, want, nil)
		if got != want || !strings.Contains(hover, "Counterexample") {
			t.Errorf("%s: the leak is in column %d, want %d with a counterexample", encoding, got, want)
		}
	}
}

func TestNamesStayTextInAHover(t *testing.T) {
	c := open(t, design, strings.Replace(labels, `name = "a"`, `name = "![x](scheme://y)\n# <b>"`, 1), object{})
	c.awaitRules("d.sv", "leak")
	var hover struct{ Contents struct{ Value string } }
	c.ask("hover", "d.sv", 1, 23, &hover)
	if !strings.Contains(hover.Contents.Value, `| ![x]\(scheme:\//y) \# \<b\> |`) {
		t.Error(hover.Contents.Value)
	}
}

// everyPrefix types a file byte by byte, asks for everything after each, and ends with the whole file's findings.
func everyPrefix(c *client, name, text string) {
	const columns = 40 // to ask about, in turn
	for end := range text {
		c.set(name, text[:end])
		line := strings.Count(text[:end], "\n")
		for _, method := range []string{"hover", "inlayHint", "codeLens", "codeAction"} {
			c.ask(method, name, line, end%columns, nil)
		}
	}
	c.set(name, text)
}

func TestKeepsAnsweringThroughBadEdits(t *testing.T) {
	text := testkit.Read(t, testkit.Path("examples", "quickstart", "gadgets.sv"))
	c := connect(t, testkit.Path("examples", "quickstart"), object{})
	c.set("gadgets.sv", text)
	c.awaitRules("gadgets.sv", "leak")
	c.notify("textDocument/didChange", object{"textDocument": 7})
	c.notify("no/such/method", nil)
	far := object{"line": 900, "character": 900}
	backward := object{"start": far, "end": object{"line": 0, "character": 0}}
	c.change("gadgets.sv", object{"range": backward, "text": "module"})
	c.awaitStatus("gadgets.sv", "not checked")
	everyPrefix(c, "gadgets.sv", text)
	c.awaitRules("gadgets.sv", "leak")
	everyPrefix(c, "masklint.toml", testkit.Read(t, testkit.Path("examples", "quickstart", "masklint.toml")))
	c.awaitStatus("masklint.toml", "findings")
}

func TestKeepsAnsweringThroughEveryPrefixOfAPublicDesign(t *testing.T) {
	root := testkit.Corpus(t, "adams-bridge") + "/src"
	text := testkit.Read(t, root+"/barrett_reduction/rtl/masked_barrett_reduction.sv")
	c := open(t, text, fmt.Sprintf(`[sources]
files = ["d.sv", "%[1]s/*/rtl/*_pkg.sv", "%[1]s/abr_libs/rtl/*.sv", "%[1]s/barrett_reduction/rtl/*_if_cond*.sv"]
include_dirs = ["%[1]s/abr_top/rtl"]
[[target]]
top = "masked_barrett_reduction"
random = ["rnd*"]
secret = [{ name = "x", shares = ["x[0]", "x[1]"], masking = "arithmetic", modulus = 16777216 }]`, root), object{})
	c.awaitStatus("d.sv", "findings")
	everyPrefix(c, "d.sv", text)
	const carryLine = 64
	isCarryLeak := func(d diagnostic) bool { return d.Code == "leak" && d.Range.Start.Line == carryLine }
	c.await("textDocument/publishDiagnostics", "d.sv", func(m message) bool {
		return m.Version == c.versions["d.sv"] && slices.ContainsFunc(m.Diagnostics, isCarryLeak)
	})
	c.awaitStatus("d.sv", "findings")
	t.Log(len(text), "prefixes")
}

func TestEachFolderHasItsOwnConfiguration(t *testing.T) {
	c := connect(t, testkit.Project(t, map[string]string{
		"one/masklint.toml": labels,
		"one/d.sv":          "",
		"two/masklint.toml": strings.Replace(labels, "top =", `constants = { b = 0 }, top =`, 1),
		"two/d.sv":          "",
	}), object{})
	c.set("one/d.sv", design)
	c.set("two/d.sv", "module d (input b, input [1:0] a, output y); assign y = b & a[0] ^ a[1]; endmodule")
	c.set("outside.sv", design)
	c.awaitRules("one/d.sv", "leak")
	c.awaitStatus("two/d.sv", "secure")
	c.awaitRules("two/d.sv")
	c.awaitRules("outside.sv", "not-covered")
}

// The protocol's error codes.
const (
	notInitialized = "-32002"
	invalidRequest = "-32600"
	methodNotFound = "-32601"
	invalidParams  = "-32602"
)

func TestMalformedMessagesAndTheOrderOfTheProtocol(t *testing.T) {
	ours, theirs := net.Pipe()
	served := make(chan error)
	go func() { served <- lsp.Serve(t.Context(), theirs, testkit.Workspace(t), "", zap.NewNop()) }()
	frame := func(body string) string { return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body) }
	request := func(method, params string) string {
		return frame(`{"jsonrpc":"2.0","id":1,"method":"` + method + `","params":` + params + `}`)
	}
	replies := bufio.NewReader(ours)
	const unsavedHover = `{"textDocument":{"uri":"untitled:x"},"position":{"line":0,"character":0}}`
	const fullInitialize = `{"processId":null,"rootUri":null,"capabilities":{}}`
	for _, exchange := range []struct{ sent, wanted string }{
		{request("textDocument/hover", "{}"), notInitialized},
		{frame("{not json"), `"error"`},
		{frame("[]"), `"error"`},
		{"Content-Length: 99999999999999\r\n\r\n", "larger than the limit"},
		{"noise\r\n\r\nmore" + request("initialize", fullInitialize), "hoverProvider"},
		{request("initialize", `{"capabilities":{}}`), invalidRequest},
		{request("textDocument/hover", `{"textDocument":7}`), invalidParams},
		{request("textDocument/hover", unsavedHover), `"result":null`},
		{request("workspace/executeCommand", `{"command":"masklint.addTarget"}`), invalidParams},
		{request("textDocument/rename", "{}"), methodNotFound},
	} {
		go func() { _, _ = io.WriteString(ours, exchange.sent) }()
		var length int
		_, err := fmt.Fscanf(replies, "Content-Length: %d\r\n\r\n", &length)
		testkit.Must(t, err)
		reply := make([]byte, length)
		_, err = io.ReadFull(replies, reply)
		if err != nil || !strings.Contains(string(reply), exchange.wanted) {
			t.Errorf("%q: got %s, want %s", exchange.sent, reply, exchange.wanted)
		}
	}
	_, err := io.WriteString(ours, frame(`{"jsonrpc":"2.0","method":"exit"}`))
	testkit.Must(t, err)
	err = <-served
	if !errors.Is(err, lsp.ErrNoShutdown) {
		t.Error("exit without shutdown is an error")
	}
}
