package frontend_test

import (
	"strings"
	"testing"

	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

type tree = map[string]string

// leakIf is a body that unmasks x just if a condition holds.
func leakIf(condition string) string {
	return "assign y = (" + condition + ") ? x[0] ^ x[1] : x[0];\nendmodule\n"
}

// child is a top module that gives parameters to a child, which leaks if they meet a condition.
func child(declared, given, condition string) tree {
	return tree{
		"top.sv":   "module top" + ports + "child #(" + given + ") u(x, y);\nendmodule\n",
		"child.sv": "module child #(" + declared + ")" + ports + leakIf(condition),
		"z.sv":     "package p; typedef enum logic [1:0] {A, B} e_t; endpackage\n",
	}
}

func requireLeak(t *testing.T, w *incremental.Workspace, dir string) {
	t.Helper()
	if got := testkit.Check(t, w, dir, "top", config.Options{}).Verdict; got != verdict.Leak {
		t.Errorf("verdict %v, want leak", got)
	}
}

// Each design leaks when read as a whole, and is sound if staging loses what the case is named for.
func TestStagingHidesNoLeak(t *testing.T) {
	w := testkit.Workspace(t)
	ifdef := "module top" + ports + "`ifdef FAST\nassign y = ^x;\n`else\nassign y = x[0];\n`endif\nendmodule\n"
	ifndef := strings.Replace(ifdef, "ifdef", "ifndef", 1)
	for name, files := range map[string]tree{
		"negative parameter": child("N = 1", "-3", "N < 0"),
		"unsigned parameter": child("N = -1", "4'hf", "N > 0"),
		"enum parameter":     child("p::e_t E = p::A", "p::B", "E == p::B"),
		"string parameter":   child(`string S = ""`, `"a; b"`, `S == "a; b"`),
		"array parameter":    child("int T[2] = '{0, 0}", "'{0, 7}", "T[1] == 7"),
		"escaped parameter":  child(`\n+1 = 0`, "1", `\n+1 == 1`),
		"escaped instance": {"top.sv": `module leaf (i, o);
input [1:0] i; output o; wire [1:0] i; wire o; assign o = ^i; endmodule
module top (input [1:0] x, output y); leaf \g[1].u (.i(x), .o(y)); endmodule`},
		"type parameter":           child("type T = logic", "byte", "$bits(T) == 8"),
		"macro of an earlier file": {"a.sv": "`define FAST\n", "top.sv": ifdef},
		"macro in another module":  {"a.sv": "module a;\n`define FAST\nendmodule\n", "top.sv": ifdef},
		"macro of an earlier file's include": {
			"a.sv":   "`include \"a.svh\"\n",
			"a.svh":  "`define FAST\n",
			"top.sv": ifdef,
		},
		"macro included in another module": {
			"a.sv":   "module a;\n`include \"a.svh\"\nendmodule\n",
			"a.svh":  "`define FAST\n",
			"top.sv": ifdef,
		},
		"macro first included in vain": {
			"a.sv":   "`ifdef NEVER\n`include \"a.svh\"\n`endif\n",
			"b.sv":   "`include \"a.svh\"\n",
			"a.svh":  "`define FAST\n",
			"top.sv": ifdef,
		},
		"macro under another's condition": {
			"a.sv":   "`define A\n",
			"b.sv":   "module b;\n`ifdef A\n`define FAST\n`endif\nendmodule\n",
			"top.sv": ifdef,
		},
		"macro defined twice": {
			"a.sv":   "`ifdef NEVER\n`define FAST\n`endif\n",
			"b.sv":   "`define FAST\n",
			"top.sv": ifdef,
		},
		"macro that has a default": {
			"a.sv":   "`define N 1\n",
			"top.sv": "`ifndef N\n`define N 0\n`endif\nmodule top" + ports + leakIf("`N"),
		},
		"macro of a later file":     {"top.sv": ifndef, "z.sv": "`define FAST\n"},
		"macro undefined elsewhere": {"a.sv": "`define FAST\n", "b.sv": "`undef FAST\n", "top.sv": ifndef},
		"packages out of order": {
			"a.sv":   "package a; localparam K = z::K; endpackage\n",
			"z.sv":   "package z; localparam K = 1; endpackage\n",
			"top.sv": "module top" + ports + leakIf("a::K"),
		},
		"nested includes": {
			"top.sv":  "`include \"./é a.svh\"\nmodule top" + ports + leakIf("`K"),
			"é a.svh": "`include \"b.svh\"\n",
			"b.svh":   "`define K 1\n",
		},
		"defparam": {
			"child.sv": "module child #(N = 0)" + ports + leakIf("N"),
			"top.sv":   "module top" + ports + "child u(x, y);\ndefparam u.N = 1;\nendmodule\n",
		},
	} {
		t.Run(name, func(t *testing.T) { requireLeak(t, w, project(t, files, "", "")) })
	}
}

func TestEncodingsGiveTheCleanFilesFinding(t *testing.T) {
	w := testkit.Workspace(t)
	const clean = "module top" + ports + "\t/* é */ assign y = x[0] ^ x[1];\nendmodule\n"
	wide := []byte{0xff, 0xfe} // the byte-order mark of little-endian UTF-16
	for _, r := range clean {
		wide = append(wide, byte(r), 0)
	}
	for name, text := range map[string]string{
		"UTF-8":   clean,
		"marked":  "\ufeff" + clean,
		"UTF-16":  string(wide),
		"Latin-1": strings.ReplaceAll(clean, "é", "\xe9"),
		"CRLF":    strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":      strings.ReplaceAll(clean, "\n", "\r"),
	} {
		found := testkit.Check(t, w, project(t, tree{"my tóp.sv": text}, "", ""), "top", config.Options{}).Findings
		if len(found) != 1 {
			t.Fatalf("%s: got %+v", name, found)
		}
		if at := found[0].Span; at.Text() != "x[0] ^ x[1]" || !strings.HasSuffix(at.String(), "my tóp.sv:2:21") {
			t.Errorf("%s: got %q at %s", name, at.Text(), at)
		}
	}
}

func TestBadInputIsRefusedAtItsPosition(t *testing.T) {
	w := testkit.Workspace(t)
	sound := "module top #(N = 0)" + ports + leakIf("N")
	for _, c := range []struct {
		name                  string
		files                 tree
		sources, target, want string
	}{
		{
			name:  "syntax",
			files: tree{"top.sv": "// note\n\nmodule top" + ports + "  assign y = ;\nendmodule"},
			want:  "top.sv:4:",
		},
		{
			name:  "missing module",
			files: tree{"top.sv": "module top" + ports + "  absent u(x, y);\nendmodule"},
			want:  "top.sv:2:3: unknown module",
		},
		{name: "missing include", files: tree{"top.sv": "\n`include \"absent.svh\"\n" + sound}, want: "top.sv:2:10"},
		{name: "one name twice", files: tree{"a.sv": sound, "b.sv": sound}, want: "b.sv:1:8: top is also declared"},
		{name: "unknown parameter", target: "params = { M = 1 }", want: "no parameter M"},
		{name: "command in a value", target: "params = { N = '1; help' }", want: "masklint.toml:7:"},
		{name: "command in a name", target: "params = { 'N=1; help' = 1 }", want: "masklint.toml:7:"},
		{name: "second line in a define", sources: `defines = { A = "1\nhelp" }`, want: "one line"},
	} {
		if c.files == nil {
			c.files = tree{"top.sv": sound}
		}
		_, err := read(t, w, source.Disk{}, project(t, c.files, c.sources, c.target))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestFileNamesAndDefinesStayText(t *testing.T) {
	files := tree{"-a; b #.sv": "module top" + ports + "`BODY\nendmodule\n"}
	dir := project(t, files, "defines = { BODY = 'logic t; assign t = ^x; assign y = t;' }", "")
	requireLeak(t, testkit.Workspace(t), dir)
}

func TestAWarningGoesWithTheErrorThatItExplains(t *testing.T) {
	files := tree{
		"top.sv": "module top" + ports + "assign t = x[0];\nand gate(y, t, late);\nendmodule\n",
		"z.sv":   "localparam late = 1'b1;\n",
	}
	_, err := read(t, testkit.Workspace(t), source.Disk{}, project(t, files, "", ""))
	errs := source.Errors(err, source.Span{})
	if len(errs) != 2 || !strings.Contains(errs[0].Message, "late") ||
		!strings.Contains(errs[1].Error(), "z.sv:1:1: note: late is an implicit net") {
		t.Errorf("got %v", err)
	}
}
