package frontend_test

import (
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

const (
	// ports are those of every top module here, and labels shares x over them.
	ports  = "(input logic [1:0] x, output logic y);\n"
	labels = "[[target]]\ntop = 'top'\nsecret = [{ name = 'x', shares = ['x[0]', 'x[1]'] }]\n"
)

// project writes files beside a configuration. Keys are added to its [sources] and its target.
func project(t *testing.T, files map[string]string, sources, target string) string {
	all := map[string]string{config.FileName: "[sources]\nfiles = ['*.sv']\n" + sources + "\n" + labels + target}
	maps.Copy(all, files)
	return source.Canonical(testkit.Project(t, all))
}

func read(t *testing.T, w *incremental.Workspace, files source.FS, dir string) (*incremental.Design, error) {
	c, err := config.Load(files, filepath.Join(dir, config.FileName))
	if err != nil {
		return nil, err
	}
	return w.Read(t.Context(), files, c, c.Targets[0])
}

func TestAnEditElaboratesOnlyWhatItChanged(t *testing.T) {
	files := map[string]string{
		"top.sv": "module top" + ports + "logic [1:0] a, b;\nmid #(.N(1)) u(x[0], a[0]), v(x[0], a[1]);\n" +
			"mid #(.N(2)) w(x[0], b[0]);\nassign y = a[0] & a[1] & b[0];\nendmodule\n",
		"mid.sv":   "module mid #(N = 0)(input logic a, output logic y);\nleaf u(a ^ p::K, y);\nendmodule\n",
		"leaf.sv":  "`include \"op.svh\"\nmodule leaf(input logic a, output logic y);\nassign y = `OP a;\nendmodule\n",
		"op.svh":   "`define OP ~\n",
		"pkg.sv":   "package p; localparam K = 1'b0; endpackage\n",
		"other.sv": "module other; endmodule\n",
	}
	w, dir := testkit.Workspace(t), project(t, files, "", "")
	for _, edit := range []struct {
		kind, file, from, to string
		want                 int
	}{
		{"cold: top, mid twice and leaf", "top.sv", "", "", 4},
		{"nothing", "top.sv", "", "", 0},
		{"comment", "leaf.sv", "assign", "/* note */ assign", 0},
		{"moved lines", "mid.sv", "leaf u", "\n\n    leaf u", 0},
		{"unrelated file broken", "other.sv", "endmodule", "always (", 0},
		{"another module in the file", "top.sv", "endmodule", "endmodule\nmodule spare; endmodule", 0},
		{"body of the leaf", "leaf.sv", "`OP a", "a", 1},
		{"body of the top", "top.sv", "a[0] &", "a[0] |", 1},
		{"body with two sets of parameters", "mid.sv", "a ^", "a |", 2},
		{"parameter of one instance", "top.sv", ".N(2)", ".N(3)", 2},
		{"package", "pkg.sv", "1'b0", "1'b1", 2},
		{"header of the leaf", "leaf.sv", "input logic", "input wire", 3},
		{"macro that the leaf's body uses", "op.svh", "~", "!", 1},
		{"macro that nothing uses", "op.svh", "\n", "\n`define SPARE `__LINE__\n", 0},
		{"declaration that nothing uses", "other.sv", "module other", "localparam SPARE = 1;\nmodule other", 0},
	} {
		path := filepath.Join(dir, edit.file)
		buffer := source.NewFile(path, strings.Replace(files[edit.file], edit.from, edit.to, 1))
		before, _ := w.Work()
		_, err := read(t, w, incremental.NewSnapshot(map[string]*source.File{path: buffer}, nil), dir)
		if after, _ := w.Work(); err != nil || after-before != edit.want {
			t.Errorf("%s: elaborated %d modules, want %d; error %v", edit.kind, after-before, edit.want, err)
		}
	}
}
