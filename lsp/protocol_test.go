package lsp_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.lsp.dev/uri"

	"masklint/internal/testing/testkit"
)

const publishDiagnostics = "textDocument/publishDiagnostics"

func anyMessage(message) bool { return true }

func openOffering(t *testing.T, design, labels string, capabilities object) *client {
	dir := testkit.Project(t, map[string]string{"d.sv": "", "masklint.toml": labels})
	c := connectOffering(t, dir, uri.File(dir), capabilities)
	c.set("d.sv", design)
	return c
}

func (c *client) close(name string) {
	c.notify("textDocument/didClose", object{"textDocument": object{"uri": c.uri(name)}})
	c.versions[name] = 0
}

func TestAnEditorThatOffersNothing(t *testing.T) {
	c := openOffering(t, gated, strings.Replace(gatedLabels, `name = "a"`, `name = "*a|b*"`, 1), object{})
	c.awaitRules("d.sv", "leak", "not-covered")
	sent := c.await(publishDiagnostics, "d.sv", anyMessage).Raw
	for _, field := range []string{"relatedInformation", "codeDescription", `"tags"`, `"data"`} {
		if strings.Contains(sent, field) {
			t.Errorf("%s in %s", field, sent)
		}
	}
	var hover struct{ Contents struct{ Kind, Value string } }
	c.ask("hover", "d.sv", 4, 26, &hover)
	text := hover.Contents.Value
	if hover.Contents.Kind != "plaintext" || !strings.Contains(text, "Counterexample\n") ||
		!strings.Contains(text, "*a|b*") || strings.ContainsAny(strings.ReplaceAll(text, "*a|b*", ""), "\\#*|`") {
		t.Errorf("%s: %s", hover.Contents.Kind, text)
	}
	if actions := c.ask("codeAction", "d.sv", 4, 0, nil); actions != "[]" {
		t.Errorf("edits for an editor that takes none: %s", actions)
	}
	var commands []object
	c.ask("codeAction", "d.sv", 6, 0, &commands)
	c.call("workspace/executeCommand", commands[0], nil)
	c.await("window/showMessage", "", func(m message) bool { return strings.Contains(m.Message, "--print --top spare") })
	for _, method := range []string{"workspace/applyEdit", "$/progress", "workspace/codeLens/refresh"} {
		if c.saw(method) {
			t.Errorf("%s was not offered", method)
		}
	}
}

func TestRelatedPlacesAreInformationOrLines(t *testing.T) {
	const nested = `module d (input [1:0] a, output y); inner u_inner (a, y); endmodule
module inner (input [1:0] a, output y); assign y = ^a; endmodule`
	for _, offered := range []bool{true, false} {
		diagnostics := object{"publishDiagnostics": object{"relatedInformation": offered}}
		c := openOffering(t, nested, labels, object{"textDocument": diagnostics})
		c.awaitStatus("d.sv", "findings")
		sent := c.await(publishDiagnostics, "d.sv", func(m message) bool { return strings.Contains(m.Raw, `"leak"`) }).Raw
		if strings.Contains(sent, "relatedInformation") != offered || strings.Contains(sent, `\nd.sv:`) == offered {
			t.Errorf("offered %t: %s", offered, sent)
		}
	}
}

func TestAHoverIsInThePreferredFormat(t *testing.T) {
	for _, formats := range [][]string{{"markdown", "plaintext"}, {"plaintext", "markdown"}} {
		c := open(t, design, labels, object{"textDocument": object{"hover": object{"contentFormat": formats}}})
		c.awaitRules("d.sv", "leak")
		var hover struct{ Contents struct{ Kind, Value string } }
		c.ask("hover", "d.sv", 1, 23, &hover)
		isMarkdown := strings.Contains(hover.Contents.Value, "# Counterexample")
		if hover.Contents.Kind != formats[0] || isMarkdown != (formats[0] == "markdown") {
			t.Errorf("%v: %+v", formats, hover)
		}
	}
}

func TestARuleLinksToItsPage(t *testing.T) {
	c := open(t, gated, gatedLabels, object{})
	c.awaitRules("d.sv", "leak", "not-covered")
	var sent struct {
		Diagnostics []struct {
			Code            string
			CodeDescription struct{ Href uri.URI }
		}
	}
	testkit.Must(t, json.Unmarshal([]byte(c.await(publishDiagnostics, "d.sv", anyMessage).Raw), &sent))
	for _, d := range sent.Diagnostics {
		if page := testkit.Read(t, d.CodeDescription.Href.FsPath()); !strings.HasPrefix(page, "# "+d.Code+"\n\n") {
			t.Errorf("%s: %s", d.Code, page)
		}
	}
}

func TestFixesAreCommandsWithoutLiterals(t *testing.T) {
	c := openOffering(t, gated, gatedLabels, object{"workspace": object{"applyEdit": true}})
	c.awaitRules("d.sv", "leak", "not-covered")
	var commands []object
	text := c.ask("codeAction", "d.sv", 4, 0, &commands)
	if len(commands) == 0 || commands[0]["edit"] != nil || commands[0]["command"] != "masklint.applyFix" {
		t.Fatal(text)
	}
	c.call("workspace/executeCommand", commands[0], nil)
	c.apply(c.await("workspace/applyEdit", "", anyMessage).Edit)
	c.awaitRules("d.sv", "not-covered")
}

func TestAConfigurationIsWrittenForAnEditorThatCreatesNoFiles(t *testing.T) {
	dir := testkit.Project(t, map[string]string{"d.sv": design})
	c := connectOffering(t, dir, uri.File(dir), object{"workspace": object{"applyEdit": true}})
	c.set("d.sv", design)
	c.awaitStatus("d.sv", "not covered")
	command := object{"command": "masklint.addTarget", "arguments": []any{c.uri("d.sv"), "d"}}
	c.call("workspace/executeCommand", command, nil)
	c.awaitRules("d.sv", "leak")
	if c.saw("workspace/applyEdit") {
		t.Error("the editor was asked to create a file")
	}
}

func TestAnswersComeUnderTheEditorsURI(t *testing.T) {
	dir := filepath.Join(testkit.Project(t, map[string]string{"a+b/d.sv": gated, "a+b/masklint.toml": gatedLabels}), "a+b")
	for _, root := range []string{"file://localhost" + dir, "file:" + dir, string(uri.File(dir))} {
		literals := object{"codeAction": object{"codeActionLiteralSupport": object{}}}
		c := connectOffering(t, dir, uri.URI(root), object{"textDocument": literals})
		// First the file is known only by its folder.
		c.set("masklint.toml", gatedLabels)
		c.awaitRules("d.sv", "leak")
		c.set("d.sv", gated)
		c.awaitRules("d.sv", "leak", "not-covered")
		c.awaitStatus("d.sv", "findings")
		actions := c.ask("codeAction", "d.sv", 4, 0, nil)
		if !strings.Contains(actions, `"`+root+`/d.sv"`) || !strings.Contains(actions, `"`+root+`/masklint.toml"`) {
			t.Errorf("%s: %s", root, actions)
		}
	}
}

func TestAFileUnderTwoNames(t *testing.T) {
	for _, names := range [][2]string{{"d.sv", "link.sv"}, {"link.sv", "d.sv"}} {
		kept, closed := names[0], names[1]
		dir := testkit.Project(t, map[string]string{"d.sv": soundDesign, "masklint.toml": labels})
		testkit.Must(t, os.Symlink("d.sv", filepath.Join(dir, "link.sv")))
		c := connect(t, dir, object{})
		c.set(kept, design)
		c.set(closed, design)
		c.awaitRules(kept, "leak")
		c.awaitRules(closed, "leak")

		// The verdict on one text is not shown on the other.
		c.set(closed, soundDesign)
		c.awaitStatus(closed, "secure")
		c.awaitStatus(kept, "not checked")
		c.awaitRules(kept, "not-checked")
		if lenses := c.ask("codeLens", kept, 0, 0, nil); lenses != "[]" {
			t.Error(lenses)
		}

		c.close(closed)
		c.awaitRules(kept, "leak")
		c.awaitRules(closed)
		start, end := object{"line": 1, "character": 23}, object{"line": 1, "character": 30}
		c.change(kept, object{"range": object{"start": start, "end": end}, "text": ""})
		c.awaitStatus(kept, "secure")
	}
}

func TestBuffersMayStartWithAByteOrderMark(t *testing.T) {
	c := open(t, "\ufeff"+gated, labels, object{})
	c.set("masklint.toml", "\ufeffnope = 1\n"+gatedLabels)
	if at := c.awaitRules("masklint.toml", "not-checked")[0].Range.Start; at != (position{Character: 1}) {
		t.Errorf("the unknown key is at %v", at)
	}
	c.set("masklint.toml", "\ufeff"+gatedLabels)
	c.awaitStatus("masklint.toml", "findings")
	c.awaitRules("d.sv", "leak", "not-covered")
	c.apply(c.action("d.sv", 4, "Tie debug to 0").Edit)
	c.awaitStatus("masklint.toml", "secure")
}
