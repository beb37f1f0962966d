package frontend_test

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"masklint/engine/lower"
	"masklint/internal/hdl/frontend"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

func newFrontend(t *testing.T) *frontend.Frontend { return frontend.New(testkit.Runner(t), nil) }

// elaborate reads module top from files with @ for each tick. Without a filelist l.f, *.sv is listed.
func elaborate(t *testing.T, f *frontend.Frontend, files tree) (_ *frontend.Design, dir string, err error) {
	all := tree{config.FileName: "sources.files = ['*.sv']\n" + labels}
	if files["l.f"] != "" {
		all[config.FileName] = "sources.filelists = ['l.f']\n" + labels
	}
	for name, text := range files {
		all[name] = ticks(text)
	}
	dir = testkit.Project(t, all)
	c, err := config.Load(source.Disk{}, filepath.Join(dir, config.FileName))
	testkit.Must(t, err)
	listing, err := c.List(source.Disk{})
	testkit.Must(t, err)
	design, err := f.Elaborate(t.Context(), source.Disk{}, listing, c.Targets[0].Request())
	return design, dir, err
}

// sized is a top module whose port x shows the value of an expression by its width.
func sized(width, body string) string {
	return "module top(input logic [" + width + ":1] x, output logic y);\n" + body + "\nassign y = ^x;\nendmodule\n"
}

// outcome is that width and the warnings, or the error.
func outcome(design *frontend.Design, err error) string {
	if err != nil {
		return "error " + err.Error()
	}
	for _, warning := range design.Warnings {
		err = errors.Join(err, warning)
	}
	nets := design.Top.Template.Nets
	width := len(nets[slices.IndexFunc(nets, func(n lower.Net) bool { return n.Name == "x" })].Bits)
	if err != nil {
		return fmt.Sprint(width, " warning ", err)
	}
	return fmt.Sprint(width)
}

func TestAModuleSeesWhatItsCompilationUnitGivesIt(t *testing.T) {
	t.Parallel()
	const (
		p2        = "package p; localparam W = 2; endpackage\n"
		q3        = "package q; localparam W = 3; endpackage\n"
		encrypted = "@pragma protect begin_protected\nQUJD\n@pragma protect end_protected\n"
		leaf      = "module leaf(input i, output o); assign o = i; endmodule\n"
	)
	usesW := sized("W", "")
	usesLeaf := sized("2", "wire t; leaf u(x[1], t);")
	testsA := "@ifdef A\n" + sized("2", "") + "@else\n" + sized("3", "") + "@endif\n"
	f := newFrontend(t)
	for name, c := range map[string]struct {
		files tree
		want  string
	}{
		"chain of declarations": {
			files: tree{
				"a.sv": "typedef enum {S[4]} s_t;", "b.sv": "function int f(int n); return n + S3; endfunction",
				"c.sv": "localparam W = f(1);", "m.sv": usesW},
			want: "^4$",
		},
		"through $unit": {
			files: tree{"a.sv": "localparam W = 2;", "m.sv": sized("$unit::W", "")},
			want:  "^2$",
		},
		"declared over wild": {
			files: tree{"a.sv": "localparam W = 5;", "m.sv": p2 + "import p::*;\n" + usesW},
			want:  "^5$",
		},
		"earlier wildcard": {
			files: tree{"a.sv": "import p::*;", "m.sv": usesW, "p.sv": p2, "z.sv": "localparam W = 9;"},
			want:  "^2$",
		},
		"earlier, not later": {
			files: tree{"a.sv": "localparam W = 2;", "m.sv": usesW, "z.sv": "localparam W = 3;"},
			want:  "^2$",
		},
		"later, with needs": {
			files: tree{"m.sv": usesW, "y.sv": "localparam V = 2;", "z.sv": "localparam W = V + 1;"},
			want:  "^3$",
		},
		"later wildcard": {
			files: tree{"m.sv": usesW, "z.sv": p2 + "import p::*;"},
			want:  "^2$",
		},
		"two later": {
			files: tree{"m.sv": usesW, "y.sv": "localparam W = 2;", "z.sv": "localparam W = 3;"},
			want:  "^error z.sv:1:1: .*y.sv:1:1",
		},
		"two earlier": {
			files: tree{"a.sv": "localparam W = 2;", "b.sv": "localparam W = 3;", "m.sv": usesW},
			want:  "^error b.sv:1:12: redef",
		},
		"own and earlier": {
			files: tree{"a.sv": "localparam W = 2;", "m.sv": "localparam W = 3;\n" + usesW},
			want:  "^3 warning m.sv:1:1: .*a.sv:1:1",
		},
		"two wildcards": {
			files: tree{"a.sv": p2 + "import p::*;", "m.sv": q3 + "import q::*;\n" + usesW},
			want:  "^3 warning m.sv:2:1",
		},
		"header in each file": {
			files: tree{"a.sv": `@include "w.svh"`, "m.sv": "@include \"w.svh\"\n" + usesW, "w.svh": "localparam W = 2;"},
			want:  "^2$",
		},
		"broken and unused": {
			files: tree{"a.sv": "localparam y = 1 +;\nlocalparam x = @NO;", "m.sv": sized("2", "")},
			want:  "^2$",
		},
		"broken and used": {
			files: tree{"a.sv": "localparam W = 1 @NO;", "m.sv": usesW},
			want:  "^error a.sv:1:18: macro NO",
		},
		"implicit net stays": {
			files: tree{"m.sv": sized("2", "assign t = x[1];"), "z.sv": "localparam t = 1;"},
			want:  "^2 warning z.sv:1:1: t is an implicit",
		},
		"no implicit net": {
			files: tree{"a.sv": "localparam t = 1;", "m.sv": sized("2", "assign t = x[1];")},
			want:  "^error m.sv:2:",
		},
		"early end": {
			files: tree{"m.sv": sized("2", "endmodule")},
			want:  "^error m.sv:",
		},

		"nettype carries": {
			files: tree{"a.sv": "@default_nettype none", "m.sv": sized("2", "assign t = x[1];")},
			want:  "^error m.sv:",
		},
		"nettype is reset": {
			files: tree{"a.sv": "@default_nettype none", "b.sv": "@resetall", "m.sv": sized("2", "assign t = x[1];")},
			want:  "^2$",
		},
		"keywords carry": {
			files: tree{"a.sv": `@begin_keywords "1800-2005"`, "m.sv": sized("2", "wire let;")},
			want:  "^2$",
		},
		"nettype in a unit": {
			files: tree{"m.sv": sized("2", "@default_nettype none")},
			want:  "^error m.sv:1:8: a directive",
		},

		"listed and included": {
			files: tree{"leaf.sv": leaf, "m.sv": "@include \"leaf.sv\"\n" + usesLeaf},
			want:  "^2$",
		},
		"error in a sibling": {
			files: tree{"m.sv": sized("2", "") + "module other; @NO endmodule"},
			want:  "^2$",
		},
		"error in a child": {
			files: tree{"leaf.sv": strings.Replace(leaf, "= i", "= @NO", 1), "m.sv": usesLeaf},
			want:  "^error leaf.sv:1:44: macro NO",
		},
		"lost header": {
			files: tree{"a.sv": `@include "no.svh"`, "m.sv": testsA},
			want:  "^3 warning m.sv:1:1: A .*a.sv:1:10",
		},
		"open region": {
			files: tree{"m.sv": "// synopsys translate_off\n" + usesW},
			want:  "m.sv:1:1: no translate_on",
		},
		"encrypted sibling": {
			files: tree{"m.sv": encrypted + "module e;\n" + encrypted + "endmodule\n" + sized("2", "")},
			want:  "^2$",
		},
		"encrypted child": {
			files: tree{"e.sv": encrypted, "m.sv": usesLeaf},
			want:  "\ne.sv:1:1: this text is encrypted.* leaf",
		},
		"encrypted end": {
			files: tree{"e.sv": "module leaf(input i, output o);\n" + encrypted, "m.sv": usesLeaf},
			want:  "^error e.sv:2:1: this text is enc",
		},

		"order of extensions": {
			files: tree{
				"l.f":     "-y y -y x +libext+.b+.a",
				"y/top.a": sized("2", ""), "y/top.b": sized("3", ""), "x/top.b": sized("4", ""),
			},
			want: "^3$",
		},
		"library for encrypted": {
			files: tree{"l.f": "e.sv -y y", "e.sv": encrypted, "y/top.v": sized("2", "")},
			want:  "^2 warning e.sv:1:1: .*taken from y/top.v",
		},
		"other extension": {
			files: tree{"l.f": "-y y +libext+.sv", "y/top.v": sized("2", "")},
			want:  "^error .*no source file",
		},
		"idle library": {
			files: tree{"l.f": "-v a.v -y y", "a.v": "@define A\n" + leaf, "y/b.v": "\x01\x02\x00", "y/top.v": testsA},
			want:  "^3$",
		},
		"library comes last": {
			files: tree{"l.f": "-v a.v m.sv", "a.v": "@define A\n" + leaf + sized("7", ""), "m.sv": testsA},
			want:  "^3$",
		},
		"library sets macros": {
			files: tree{
				"l.f":     "-y y",
				"y/top.v": "@define I i\n" + usesLeaf, "y/leaf.v": strings.Replace(leaf, "= i", "= @I", 1),
			},
			want: "^2$",
		},
		"-f": {
			files: tree{"l.f": "-f s/l.f", "s/l.f": "m.sv", "m.sv": sized("2", ""), "s/m.sv": sized("3", "")},
			want:  "^2 warning s/l.f:1:1: .* m.sv is read, and s/m.sv",
		},
		"-F": {
			files: tree{"l.f": "-F s/l.f", "s/l.f": "m.sv", "m.sv": sized("2", ""), "s/m.sv": sized("3", "")},
			want:  "^3 warning s/l.f:1:1: ",
		},
		"equal copies": {
			files: tree{"l.f": "-f s/l.f", "s/l.f": "m.sv", "m.sv": sized("2", ""), "s/m.sv": sized("2", "")},
			want:  "^2$",
		},
		"two library folders": {
			files: tree{"l.f": "-f s/l.f", "s/l.f": "-y y", "y/top.v": sized("2", ""), "s/y/top.v": sized("3", "")},
			want:  "^2 warning .*s/y/top.v",
		},
		"+define+": {
			files: tree{"l.f": "+define+A+B=+C=1 +define+C=4 m.sv", "m.sv": sized("@A @B + @C", "")},
			want:  "^5$",
		},
	} {
		design, dir, err := elaborate(t, f, c.files)
		got := strings.ReplaceAll(outcome(design, err), dir+"/", "")
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestADesignNamesTheFilesThatMadeIt(t *testing.T) {
	t.Parallel()
	design, dir, err := elaborate(t, newFrontend(t), tree{
		"a.sv": "@define A\n@define B", "b.sv": "@undef B", "c.sv": "@define C", "d.sv": "localparam W = 2;",
		"m.sv":     sized("W", "@ifdef A @ifndef B\n@include \"body.svh\"\n@include \"none.svh\"\n@endif @endif"),
		"body.svh": "wire t = x[1];", "none.svh": "",
	})
	testkit.Must(t, err)
	got := fmt.Sprint(slices.Sorted(maps.Keys(design.Outlines)), design.Influences)
	got = strings.ReplaceAll(got, dir+"/", "")
	if got != "[body.svh d.sv m.sv] [a.sv b.sv none.svh]" {
		t.Errorf("got %s", got)
	}
}
