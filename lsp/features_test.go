package lsp_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

const gated = `module d (input clk, debug, r, input [1:0] a, output y, z);
  logic masked;
  always_ff @(posedge clk) masked <= a[0] ^ r;
  assign y = masked ^ a[1];
  assign z = (debug & a[0]) ^ a[1];
endmodule
module spare (input [1:0] b, output y); assign y = b[0]; endmodule
`

var gatedLabels = strings.Replace(labels, "top =", `random = ["r"], top =`, 1)

type action struct {
	Title   string
	Edit    workspaceEdit
	Command object
}

func (c *client) action(name string, line int, title string) action {
	c.t.Helper()
	var actions []action
	text := c.ask("codeAction", name, line, 0, &actions)
	at := slices.IndexFunc(actions, func(a action) bool { return strings.HasPrefix(a.Title, title) })
	if at < 0 {
		c.t.Fatalf("no action %q in %s", title, text)
	}
	return actions[at]
}

func TestHintsLensesAndProofs(t *testing.T) {
	c := open(t, gated, gatedLabels, object{
		"window":    object{"workDoneProgress": true},
		"workspace": object{"codeLens": object{"refreshSupport": true}},
	})
	c.awaitRules("d.sv", "leak", "not-covered")
	c.await("workspace/codeLens/refresh", "", func(message) bool { return true })
	var hints []struct {
		Label    string
		Position position
	}
	var got []string
	for line := range 4 {
		c.ask("inlayHint", "d.sv", line, 0, &hints)
		got = append(got, fmt.Sprint(hints))
	}
	want := []string{
		"[{random {0 29}} {S0, S1 {0 44}} {S1 · fresh · stage 1 {0 54}} {⚠ leak · S0+S1 {0 57}}]",
		"[{S0 · fresh · stage 1 {1 14}}]",
		"[{S0 · fresh · stage 1 {2 33}}]",
		"[{S1 · fresh · stage 1 {3 10}}]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("hints: %q", got)
	}
	var lenses []struct {
		Command struct{ Title, Command string }
	}
	c.ask("codeLens", "d.sv", 0, 0, &lenses)
	if len(lenses) != 2 || !strings.HasPrefix(lenses[0].Command.Title, "masklint: leak in d (glitch model") ||
		!strings.Contains(lenses[1].Command.Title, "not covered") {
		t.Fatalf("lenses: %v", lenses)
	}
	c.call("workspace/executeCommand", object{"command": lenses[0].Command.Command}, nil)
	proved := c.awaitRules("d.sv", "leak", "proved", "not-covered")[1]
	if proved.Range.Start.Line != 3 || !strings.Contains(proved.Message, "fresh-mask") {
		t.Errorf("proved: %v", proved)
	}
}

func TestAWaivedFindingIsNotSecure(t *testing.T) {
	c := open(t, gated, gatedLabels, object{})
	c.awaitRules("d.sv", "leak", "not-covered")
	c.apply(c.action("d.sv", 4, "Waive").Edit)
	c.awaitRules("d.sv", "not-covered")
	detail := c.awaitStatus("d.sv", "findings")
	if !strings.Contains(detail, "d: leak") {
		t.Error(detail)
	}
	c.set("d.sv", strings.Replace(c.texts["d.sv"], "debug & a[0]", "debug", 1))
	c.awaitRules("d.sv", "unused-waiver", "not-covered")
}

func TestTyingAnInputRepairsALeak(t *testing.T) {
	c := open(t, gated, gatedLabels, object{})
	c.awaitRules("d.sv", "leak", "not-covered")
	c.apply(c.action("d.sv", 4, "Tie debug to 0").Edit)
	c.awaitRules("d.sv", "not-covered")
	c.awaitStatus("masklint.toml", "secure")
}

func TestAddsATargetForAFileThatNoneCovers(t *testing.T) {
	for _, files := range []map[string]string{{"d.sv": design, "masklint.toml": labels}, {}} {
		files["rtl/e.sv"] = "module e (input [1:0] b, output y); assign y = b[0] & b[1]; endmodule"
		c := connect(t, testkit.Project(t, files), object{})
		c.set("rtl/e.sv", files["rtl/e.sv"])
		c.awaitStatus("rtl/e.sv", "not covered")
		c.call("workspace/executeCommand", c.action("rtl/e.sv", 0, "Add a masklint target").Command, nil)
		c.apply(c.await("workspace/applyEdit", "", func(message) bool { return true }).Edit)
		c.awaitRules("rtl/e.sv", "leak")
	}
}

// Short work is never shown, so this edits until some is.
func TestProgressEnds(t *testing.T) {
	c := open(t, design, labels, object{"window": object{"workDoneProgress": true}})
	for edit := 0; !c.saw("$/progress"); edit++ {
		c.set("d.sv", strings.Replace(design, "endmodule", fmt.Sprintf("wire w%d; endmodule", edit), 1))
		c.awaitRules("d.sv", "leak")
	}
	c.await("$/progress", "", func(m message) bool { return m.Value.Kind == "end" })
}

func (c *client) saw(method string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.ContainsFunc(c.received, func(m message) bool { return m.Method == method })
}

func TestABoundedProofSaysSo(t *testing.T) {
	c := open(t, soundDesign, strings.Replace(labels, "top =", `profile = "paper", top =`, 1), object{})
	m := c.await("masklint/status", "d.sv", func(m message) bool { return m.State == "secure" })
	if m.BoundedCycles != 1 || !strings.Contains(m.Detail, "1 cycle only") {
		t.Errorf("%+v", m)
	}
}

func TestQuestionsAboutSeveralProbes(t *testing.T) {
	const passed = `module d (input [1:0] a, (* masklint = "shares y" *) output [1:0] y); assign y = ~a; endmodule`
	for key, rule := range map[string]string{"order = 2": "leak", `notion = "sni"`: "composition"} {
		c := open(t, passed, strings.Replace(labels, "top =", key+", top =", 1), object{})
		c.awaitStatus("d.sv", "findings")
		hasAny := func(m message) bool { return len(m.Diagnostics) > 0 }
		first := c.await("textDocument/publishDiagnostics", "d.sv", hasAny).Diagnostics[0]
		hover := c.ask("hover", "d.sv", 0, first.Range.Start.Character, nil)
		if first.Code != rule || !strings.Contains(hover, "Counterexample") {
			t.Errorf("%s: %v, %s", key, first, hover)
		}
	}
}

func TestStatusNamesCutsAndTheProbedPart(t *testing.T) {
	const text = `module d (input [1:0] a, output y, z);
  wire r;
  inner u_inner (a[0] ^ r, y);
  other u_other (a, z);
endmodule
module inner (input x, output y); assign y = ~x; endmodule
module other (input [1:0] a, output y); assign y = ^a; endmodule
`
	c := open(t, text, strings.Replace(labels, "top =", `random = [".r"], probe = ["u_inner"], top =`, 1), object{})
	const narrowed = "probes only inside u_inner; assumes the labels of .r"
	if detail := c.awaitStatus("d.sv", "not covered"); !strings.Contains(detail, narrowed) {
		t.Error(detail)
	}
	var lenses []struct{ Command struct{ Title string } }
	c.ask("codeLens", "d.sv", 0, 0, &lenses)
	if len(lenses) != 3 || !strings.Contains(lenses[1].Command.Title, narrowed) ||
		!strings.Contains(lenses[2].Command.Title, "not covered") {
		t.Errorf("lenses: %v", lenses)
	}
}
