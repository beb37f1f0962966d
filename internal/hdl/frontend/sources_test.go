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
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

func newFrontend(t *testing.T) *frontend.Frontend {
	runner := yosys.New(toolchain.FromEnvironment())
	t.Cleanup(runner.Close)
	return frontend.New(runner, nil)
}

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
	usesW, usesLeaf := sized("W", ""), sized("2", "wire t; leaf u(x[1], t);")
	testsA := "@ifdef A\n" + sized("2", "") + "@else\n" + sized("3", "") + "@endif\n"
	f := newFrontend(t)
	for name, c := range map[string]struct {
		files tree
		want  string
	}{
		"chain of declarations": {tree{
			"a.sv": "typedef enum {S[4]} s_t;", "b.sv": "function int f(int n); return n + S3; endfunction",
			"c.sv": "localparam W = f(1);", "m.sv": usesW}, "^4$"},
		"through $unit":      {tree{"a.sv": "localparam W = 2;", "m.sv": sized("$unit::W", "")}, "^2$"},
		"declared over wild": {tree{"a.sv": "localparam W = 5;", "m.sv": p2 + "import p::*;\n" + usesW}, "^5$"},
		"earlier wildcard": {
			tree{"a.sv": "import p::*;", "m.sv": usesW, "p.sv": p2, "z.sv": "localparam W = 9;"},
			"^2$",
		},
		"earlier, not later": {
			tree{"a.sv": "localparam W = 2;", "m.sv": usesW, "z.sv": "localparam W = 3;"},
			"^2$",
		},
		"later, with needs": {
			tree{"m.sv": usesW, "y.sv": "localparam V = 2;", "z.sv": "localparam W = V + 1;"},
			"^3$",
		},
		"later wildcard": {tree{"m.sv": usesW, "z.sv": p2 + "import p::*;"}, "^2$"},
		"two later": {
			tree{"m.sv": usesW, "y.sv": "localparam W = 2;", "z.sv": "localparam W = 3;"},
			"^error z.sv:1:1: .*y.sv:1:1",
		},
		"two earlier": {
			tree{"a.sv": "localparam W = 2;", "b.sv": "localparam W = 3;", "m.sv": usesW},
			"^error b.sv:1:12: redef",
		},
		"own and earlier": {
			tree{"a.sv": "localparam W = 2;", "m.sv": "localparam W = 3;\n" + usesW},
			"^3 warning m.sv:1:1: .*a.sv:1:1",
		},
		"two wildcards": {
			tree{"a.sv": p2 + "import p::*;", "m.sv": q3 + "import q::*;\n" + usesW},
			"^3 warning m.sv:2:1",
		},
		"header in each file": {
			tree{"a.sv": `@include "w.svh"`, "m.sv": "@include \"w.svh\"\n" + usesW, "w.svh": "localparam W = 2;"},
			"^2$",
		},
		"broken and unused": {
			tree{"a.sv": "localparam y = 1 +;\nlocalparam x = @NO;", "m.sv": sized("2", "")},
			"^2$",
		},
		"broken and used": {
			tree{"a.sv": "localparam W = 1 @NO;", "m.sv": usesW},
			"^error a.sv:1:18: macro NO",
		},
		"implicit net stays": {
			tree{"m.sv": sized("2", "assign t = x[1];"), "z.sv": "localparam t = 1;"},
			"^2 warning z.sv:1:1: t is an implicit",
		},
		"no implicit net": {
			tree{"a.sv": "localparam t = 1;", "m.sv": sized("2", "assign t = x[1];")},
			"^error m.sv:2:",
		},
		"early end": {tree{"m.sv": sized("2", "endmodule")}, "^error m.sv:"},

		"nettype carries": {
			tree{"a.sv": "@default_nettype none", "m.sv": sized("2", "assign t = x[1];")},
			"^error m.sv:",
		},
		"nettype is reset": {
			tree{"a.sv": "@default_nettype none", "b.sv": "@resetall", "m.sv": sized("2", "assign t = x[1];")},
			"^2$",
		},
		"keywords carry":    {tree{"a.sv": `@begin_keywords "1800-2005"`, "m.sv": sized("2", "wire let;")}, "^2$"},
		"nettype in a unit": {tree{"m.sv": sized("2", "@default_nettype none")}, "^error m.sv:1:8: a directive"},

		"listed and included": {tree{"leaf.sv": leaf, "m.sv": "@include \"leaf.sv\"\n" + usesLeaf}, "^2$"},
		"error in a sibling":  {tree{"m.sv": sized("2", "") + "module other; @NO endmodule"}, "^2$"},
		"error in a child": {
			tree{"leaf.sv": strings.Replace(leaf, "= i", "= @NO", 1), "m.sv": usesLeaf},
			"^error leaf.sv:1:44: macro NO",
		},
		"lost header": {
			tree{"a.sv": `@include "no.svh"`, "m.sv": testsA},
			"^3 warning m.sv:1:1: A .*a.sv:1:10",
		},
		"open region": {tree{"m.sv": "// synopsys translate_off\n" + usesW}, "m.sv:1:1: no translate_on"},
		"encrypted sibling": {
			tree{"m.sv": encrypted + "module e;\n" + encrypted + "endmodule\n" + sized("2", "")},
			"^2$",
		},
		"encrypted child": {
			tree{"e.sv": encrypted, "m.sv": usesLeaf},
			"\ne.sv:1:1: this text is encrypted.* leaf",
		},
		"encrypted end": {
			tree{"e.sv": "module leaf(input i, output o);\n" + encrypted, "m.sv": usesLeaf},
			"^error e.sv:2:1: this text is enc",
		},

		"order of extensions": {
			tree{
				"l.f":     "-y y -y x +libext+.b+.a",
				"y/top.a": sized("2", ""), "y/top.b": sized("3", ""), "x/top.b": sized("4", ""),
			},
			"^3$",
		},
		"library for encrypted": {
			tree{"l.f": "e.sv -y y", "e.sv": encrypted, "y/top.v": sized("2", "")},
			"^2 warning e.sv:1:1: .*taken from y/top.v",
		},
		"other extension": {
			tree{"l.f": "-y y +libext+.sv", "y/top.v": sized("2", "")},
			"^error .*no source file",
		},
		"idle library": {
			tree{"l.f": "-v a.v -y y", "a.v": "@define A\n" + leaf, "y/b.v": "\x01\x02\x00", "y/top.v": testsA},
			"^3$",
		},
		"library comes last": {
			tree{"l.f": "-v a.v m.sv", "a.v": "@define A\n" + leaf + sized("7", ""), "m.sv": testsA},
			"^3$",
		},
		"library sets macros": {
			tree{
				"l.f":     "-y y",
				"y/top.v": "@define I i\n" + usesLeaf, "y/leaf.v": strings.Replace(leaf, "= i", "= @I", 1),
			},
			"^2$",
		},
		"-f": {
			tree{"l.f": "-f s/l.f", "s/l.f": "m.sv", "m.sv": sized("2", ""), "s/m.sv": sized("3", "")},
			"^2 warning s/l.f:1:1: .* m.sv is read, and s/m.sv",
		},
		"-F": {
			tree{"l.f": "-F s/l.f", "s/l.f": "m.sv", "m.sv": sized("2", ""), "s/m.sv": sized("3", "")},
			"^3 warning s/l.f:1:1: ",
		},
		"equal copies": {
			tree{"l.f": "-f s/l.f", "s/l.f": "m.sv", "m.sv": sized("2", ""), "s/m.sv": sized("2", "")},
			"^2$",
		},
		"two library folders": {
			tree{"l.f": "-f s/l.f", "s/l.f": "-y y", "y/top.v": sized("2", ""), "s/y/top.v": sized("3", "")},
			"^2 warning .*s/y/top.v",
		},
		"+define+": {
			tree{"l.f": "+define+A+B=+C=1 +define+C=4 m.sv", "m.sv": sized("@A @B + @C", "")},
			"^5$",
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
