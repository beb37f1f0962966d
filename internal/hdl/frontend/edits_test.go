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
	w := testkit.Workspace(t)
	dir := project(t, files, "", "")
	for _, edit := range []struct {
		kind, file, from, to string
		want                 int
	}{
		{kind: "cold: top, mid twice and leaf", file: "top.sv", want: 4},
		{kind: "nothing", file: "top.sv", want: 0},
		{kind: "comment", file: "leaf.sv", from: "assign", to: "/* note */ assign", want: 0},
		{kind: "moved lines", file: "mid.sv", from: "leaf u", to: "\n\n    leaf u", want: 0},
		{kind: "unrelated file broken", file: "other.sv", from: "endmodule", to: "always (", want: 0},
		{
			kind: "another module in the file",
			file: "top.sv",
			from: "endmodule",
			to:   "endmodule\nmodule spare; endmodule",
			want: 0,
		},
		{kind: "body of the leaf", file: "leaf.sv", from: "`OP a", to: "a", want: 1},
		{kind: "body of the top", file: "top.sv", from: "a[0] &", to: "a[0] |", want: 1},
		{kind: "body with two sets of parameters", file: "mid.sv", from: "a ^", to: "a |", want: 2},
		{kind: "parameter of one instance", file: "top.sv", from: ".N(2)", to: ".N(3)", want: 2},
		{kind: "package", file: "pkg.sv", from: "1'b0", to: "1'b1", want: 2},
		{kind: "header of the leaf", file: "leaf.sv", from: "input logic", to: "input wire", want: 3},
		{kind: "macro that the leaf's body uses", file: "op.svh", from: "~", to: "!", want: 1},
		{kind: "macro that nothing uses", file: "op.svh", from: "\n", to: "\n`define SPARE `__LINE__\n", want: 0},
		{
			kind: "declaration that nothing uses",
			file: "other.sv",
			from: "module other",
			to:   "localparam SPARE = 1;\nmodule other",
			want: 0,
		},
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
