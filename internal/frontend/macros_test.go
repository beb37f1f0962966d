package frontend_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"masklint/engine/rtlil"
	"masklint/internal/testkit"
	"masklint/internal/yosys"
)

var macroProjects = flag.Uint64("projects", 40, "how many seeded projects the test of macros tries")

// macroProject has five files and two headers that set and test macros, between modules and within
// them. Each module's output shows which macros it saw.
func macroProject(r *rand.Rand) (files map[string]string, listed []string) {
	var directives func(headers, depth int) string
	directives = func(headers, depth int) (text string) {
		for range r.IntN(3) {
			switch macro, choice := fmt.Sprint("M", r.IntN(3)), r.IntN(6); {
			case choice < 2:
				text += "`define " + macro + "\n"
			case choice == 2:
				text += "`undef " + macro + "\n"
			case choice == 3 && headers > 0:
				text += fmt.Sprintf("`include \"h%d.svh\"\n", r.IntN(headers))
			case depth < 2:
				text += "`ifdef " + macro + "\n" + directives(headers, depth+1) + "`else\n" + directives(headers, depth+1) + "`endif\n"
			}
		}
		return text
	}
	files = map[string]string{"h0.svh": "`ifndef H0\n`define H0\n" + directives(0, 0) + "`endif\n", "h1.svh": directives(1, 0)}
	top := "module top ((* masklint = \"shares a\" *) input [1:0] a, output [4:0][2:0] y);\n"
	for i := range 5 {
		text := directives(2, 0) + fmt.Sprintf("module m%d (output [2:0] o);\n", i) + directives(2, 0)
		for bit := range 3 {
			text += fmt.Sprintf("`ifdef M%d\nassign o[%[1]d] = 1;\n`else\nassign o[%[1]d] = 0;\n`endif\n", bit)
		}
		name := fmt.Sprintf("f%d.sv", i)
		if files[name], listed = text+"endmodule\n"+directives(2, 0), append(listed, name); r.IntN(3) > 0 {
			top += fmt.Sprintf("m%d u%[1]d (y[%[1]d]);\n", i)
		} else {
			top += fmt.Sprintf("assign y[%d] = 0;\n", i)
		}
	}
	files["top.sv"] = top + "endmodule\n"
	return files, append(listed, "top.sv")
}

func TestModulesReadAloneSeeTheMacrosOfTheWholeDesign(t *testing.T) {
	t.Parallel()
	w := testkit.Workspace(t)
	projects := *macroProjects
	whole, all := yosys.Job{Inputs: map[string]string{}}, []map[string]string{}
	for seed := range projects {
		files, listed := macroProject(rand.New(rand.NewPCG(seed, 3)))
		dir := fmt.Sprint("p", seed, "/")
		for name, text := range files {
			whole.Inputs[dir+name] = text
		}
		whole.Script += fmt.Sprintf("design -reset; read_slang -j 1 --single-unit --top top %s%s; opt_clean; write_json %d.json\n", dir, strings.Join(listed, " "+dir), seed)
		whole.Outputs = append(whole.Outputs, fmt.Sprint(seed, ".json"))
		files["masklint.toml"] = fmt.Sprintf("sources.files = [\"%s\"]\ntarget = [{ top = \"top\" }]", strings.Join(listed, `", "`))
		all = append(all, files)
	}
	netlists := testkit.Synthesise(t, whole)
	for seed, files := range all {
		modules, err := rtlil.Parse(netlists[fmt.Sprint(seed, ".json")])
		testkit.Must(t, err)
		got := testkit.Design(t, w, testkit.Project(t, files), "top").Binding.Flat.Netlist.Ports[1].Bits
		if want := modules["top"].Ports[1].Bits; fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
