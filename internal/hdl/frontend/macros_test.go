package frontend_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/engine/rtlil"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/yosys"
)

var macroProjects = flag.Uint64("projects", 20, "how many seeded projects the tests of macros try")

func TestModulesReadAloneSeeTheMacrosOfTheWholeDesign(t *testing.T) {
	t.Parallel()
	w := testkit.Workspace(t)
	whole := yosys.Job{Inputs: map[string]string{}}
	var projects []*macroProject
	for seed := range *macroProjects {
		p := newMacroProject(seed)
		dir := fmt.Sprint("p", seed, "/")
		for name, text := range p.files {
			whole.Inputs[dir+name] = text
		}
		whole.Script += fmt.Sprintf(
			"design -reset; read_slang -j 1 --single-unit --top top %s%s; opt; write_json %d.json\n",
			dir, strings.Join(p.listed, " "+dir), seed)
		whole.Outputs = append(whole.Outputs, fmt.Sprint(seed, ".json"))
		projects = append(projects, p)
	}
	netlists := testkit.Synthesise(t, whole)
	for seed, p := range projects {
		modules, err := rtlil.Parse(netlists[fmt.Sprint(seed, ".json")])
		testkit.Must(t, err)
		listed := strings.Join(p.listed, `", "`)
		p.files["masklint.toml"] = `sources.files = ["` + listed + `"]` + "\n" + `target = [{ top = "top" }]`
		got := testkit.Design(t, w, testkit.Project(t, p.files), "top").Binding.Flat.Netlist.Ports[1].Bits
		if want := modules["top"].Ports[1].Bits; fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func words(text string) (all []string) {
	o := svscan.Scan(source.NewFile("", text))
	for i := range o.Tokens {
		all = append(all, o.Text(i))
	}
	return all
}

// forIcarus rewrites the two things that Icarus 11 lacks: a paste within the name of a macro that is
// used, and a macro with arguments after `include.
var forIcarus = strings.NewReplacer(
	"`VALUE(", "`USE(V",
	"`include `HEADER(h0)", "`define NAME \"h0.svh\"\n`include `NAME",
	"`include `HEADER(h1)", "`include \"h1.svh\"",
)

// One preprocessor takes all projects from one folder, so it must also know when its memory is stale.
func TestExpansionAgreesWithIcarus(t *testing.T) {
	t.Parallel()
	iverilog := testkit.Tool(t, "iverilog")
	outlines := frontend.New(nil, nil)
	preprocessor := preprocess.New(outlines.Outline)
	dir := t.TempDir()
	p := newMacroProject(0)
	const editsPerProject = 10
	for seed := range editsPerProject * *macroProjects {
		other := newMacroProject(seed)
		edited := other.one(append(other.listed, "h0.svh", "h1.svh")...)
		p.files[edited] = other.files[edited]
		var paths []string
		for _, name := range p.listed {
			paths = append(paths, filepath.Join(dir, name))
		}
		for name, text := range p.files {
			testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(forIcarus.Replace(text)), 0o600))
		}
		compilation, err := preprocessor.Compile(source.Disk{}, paths, preprocess.Settings{})
		testkit.Must(t, err)
		var got []string
		for _, text := range compilation.Texts {
			got = append(got, words(text.File.Text)...)
		}
		arguments := append([]string{"-g2012", "-E", "-o", "-", "-I", dir}, paths...)
		output, err := exec.Command(iverilog, arguments...).Output()
		testkit.Must(t, err)
		if want := words(string(output)); !slices.Equal(got, want) {
			t.Fatalf("seed %d:\n got %s\nwant %s", seed, got, want)
		}
	}
}
