package frontend_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"masklint/engine/lower"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svscan"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

var netlistsFlag = flag.Int("netlists", 40, "the number of random netlists")

// readers holds a front end that reads structure itself, and one that leaves all to Yosys.
type readers struct{ own, yosys *frontend.Frontend }

func newReaders(t testing.TB) readers {
	runner := testkit.Runner(t)
	r := readers{own: frontend.New(runner, nil), yosys: frontend.New(runner, nil)}
	r.yosys.LeaveNetlistsToYosys()
	return r
}

// oneFile is a view of the files in which each path has one text.
type oneFile struct {
	source.Disk
	file *source.File
}

func (o oneFile) Read(string) (*source.File, error) { return o.file, nil }

func readNetlist(t *testing.T, f *frontend.Frontend, text, library, top string) (*frontend.Design, error) {
	file := source.NewFile("/p/n.v", text)
	netlist := frontend.Netlist{
		Files:     []*source.File{file},
		At:        file.Line(0),
		Libraries: []*source.File{source.NewFile("/p/cells.lib", library)},
	}
	return f.ReadNetlist(t.Context(), oneFile{file: file}, netlist, frontend.Request{Top: top, At: netlist.At})
}

// describe lists all that later steps take from a design, a line each.
func describe(design *frontend.Design) (lines []string) {
	byName := func(a, b *lower.Template) int { return strings.Compare(a.Name, b.Name) }
	for _, t := range slices.SortedFunc(maps.Keys(design.Modules), byName) {
		lines = append(lines, fmt.Sprint("module ", t.Name, designersOwn(t.Attributes), t.Resets))
		for _, port := range t.Ports {
			lines = append(lines, fmt.Sprint("port ", port.Name, port.Output, port.Bits, designersOwn(port.Attributes)))
		}
		for _, net := range t.Nets {
			lines = append(lines, fmt.Sprint("net ", net))
		}
		for _, cell := range t.Cells {
			line := "cell " + cell.Type
			for _, span := range design.Modules[t].Locate(cell.Src) {
				line += fmt.Sprint(" at ", span.Start, span.End)
			}
			lines = append(lines, line)
		}
		for _, child := range t.Children {
			lines = append(lines, fmt.Sprint("child ", child))
		}
		for _, gate := range t.Gates {
			lines = append(lines, fmt.Sprint("gate ", int(gate.Op), gate.In, gate.Cell))
		}
	}
	return lines
}

// designersOwn leaves out the attributes that Yosys adds.
func designersOwn(attributes map[string]string) map[string]string {
	own := maps.Clone(attributes)
	for _, name := range []string{"src", "written_src", "single_bit_vector", "top", "cells_not_processed", "keep"} {
		delete(own, name)
	}
	return own
}

// yosysLimits matches its errors for text whose meaning is plain: logic as both a type and a name, an implicit net in
// a concatenation, and initial values on a constant or beside an x.
var yosysLimits = regexp.MustCompile(`unexpected TOK_LOGIC|AST_AUTOWIRE|Conflicting init values`)

// compare requires both readers to refuse a netlist, or to give the same design. It returns the error.
func (r readers) compare(t *testing.T, text, library, top string) error {
	t.Helper()
	got, err := readNetlist(t, r.own, text, library, top)
	want, wantErr := readNetlist(t, r.yosys, text, library, top)
	// Of two constants on one net, Yosys takes the first.
	if err != nil && (wantErr != nil || strings.Contains(err.Error(), "two different constants")) {
		return err
	}
	if err == nil && yosysLimits.MatchString(fmt.Sprint(wantErr)) {
		return nil
	}
	if err != nil || wantErr != nil {
		t.Fatalf("got %v, and through Yosys %v, for\n%.4000s", err, wantErr, text)
	}
	gotLines, wantLines := append(describe(got), "end"), append(describe(want), "end")
	for i := range gotLines {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("got  %s\nwant %s\nfor\n%.4000s", gotLines[i], wantLines[i], text)
		}
	}
	return nil
}

func TestRandomNetlistsAreReadAsYosysReadsThem(t *testing.T) {
	r := newReaders(t)
	for seed := range uint64(*netlistsFlag) {
		mixed := seed%2 == 1
		text := newRandomNetlist(seed, mixed)
		before := r.own.Elaborated()
		if err := r.compare(t, text, cellLibrary, "top"); err != nil && !yosysLimits.MatchString(err.Error()) {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		if !mixed && r.own.Elaborated() > before {
			t.Fatalf("seed %d went to Yosys:\n%s", seed, text)
		}
	}
}

// TestTheHalvesOfAModuleAgree has the rest change what a name means, in each way that Verilog offers.
func TestTheHalvesOfAModuleAgree(t *testing.T) {
	const gate = " NAND2 g (.A(a[0]), .B(n), .Y(y)); "
	r := newReaders(t)
	for body, refusal := range map[string]string{
		"localparam n = 1;" + gate:                                              "",
		"typedef enum logic {m, n} kind;" + gate:                                "",
		"wire [3:0] n = {a, a};" + gate:                                         "",
		"wor n; assign n = a[0]; assign n = a[1];" + gate:                       "",
		"wand y; assign y = a[0], y = a[1];":                                    "more than one driver",
		"(* anyseq *) wire n;" + gate:                                           "neither a supported cell",
		"reg n; wire r; assign r = a[1], y = r; " + asynchronousResetThroughR:   "",
		"wire p, q; assign p = a[1]; pass u (.*); assign y = q;":                "",
		"wire p, q; assign p = a[1]; pass u (.p, .q); assign y = q;":            "",
		"pass u (a[0], y); defparam u.W = 1;":                                   "defparam",
		"wide u (a, y); defparam u.W = 2;":                                      "",
		"wide #(2) u (a, y);":                                                   "",
		"pass u (a[0], y, a[1]);":                                               "",
		"pass u (.p(a[0]), .q(1'b0));":                                          "constants",
		gate + gate:                                                             "n.v:2:",
		"wire g;" + gate:                                                        "n.v:2:",
		"wire [1:0] y;" + gate:                                                  "re-declaration",
		"input n;" + gate:                                                       "n.v:2:",
		"assign n = 1'b0; assign n = 1'b1;" + gate:                              "n.v:2:18: a net has more than one driver",
		"assign n = a[2], m = a[0:1];" + gate:                                   "",
		"NAND2 g (a[0], a[1], y);":                                              "gives the pins of NAND2 no order",
		"NAND2 g (.A(a[0]), .B(a[1]), .Y(y))":                                   "syntax error",
		"(* init = 0 *) wire n; (* init = 1 *) wire m; assign m = n;" + gate:    "two different initial values",
		"wire n; localparam n = 1; assign n = 0;" + gate:                        "",
		"outer u (a, y); defparam u.v.W = 2;":                                   "",
		`outer #(.\v.W (2)) u (a, y);`:                                          "",
		"outermost u (a, y); defparam u.m.v.W = 2;":                             "",
		"begin" + gate:                                                          "syntax error",
		"wire rand, logic; assign rand = a[1], logic = rand, n = logic;" + gate: "",
	} {
		err := r.compare(t, "module top (a, y); input [1:0] a; output y;\n"+body+"\nendmodule\n"+children, cellLibrary, "top")
		if (err == nil) != (refusal == "") || !strings.Contains(fmt.Sprint(err), refusal) {
			t.Errorf("%s\ngot %v, want %q", body, err, refusal)
		}
	}
}

const (
	asynchronousResetThroughR = "always @(posedge a[0] or posedge r) if (r) n <= 0; else n <= a[0];"
	children                  = `module pass (input p, output q); assign q = p; endmodule
module wide #(parameter W = 1) (input [W-1:0] p, output q); pass u (p[W-1], q); endmodule
module outer (input [1:0] p, output q); wire n; wide v (p, n); NAND2 g (.A(n), .B(p[0]), .Y(q)); endmodule
module outermost (input [1:0] p, output q); outer m (p, q); endmodule
`
)

func TestNamesOutsideModulesAreNoImplicitNets(t *testing.T) {
	r := newReaders(t)
	const top = "module top (input a, output y);\nNAND2 g (.A(a), .B(High), .Y(y)); endmodule\n"
	testkit.Must(t, r.compare(t, "localparam High = 1'b1;\n"+top, cellLibrary, "top"))
	err := r.compare(t, "`default_nettype tri1\n"+top, cellLibrary, "top")
	if !strings.Contains(fmt.Sprint(err), "nettype") {
		t.Errorf("got %v", err)
	}
}

func TestASelectOutOfRangeGetsAWarning(t *testing.T) {
	const text = "module top (input [1:0] a, output y);\nNAND2 g (.A(a[0]), .B(%s), .Y(y));\nendmodule\n"
	f := newFrontend(t)
	for selected, net := range map[string]string{"a[2]": "a", "lost[1]": "lost"} {
		design, err := readNetlist(t, f, fmt.Sprintf(text, selected), cellLibrary, "top")
		testkit.Must(t, err)
		if got := fmt.Sprint(design.Warnings); !strings.Contains(got, "n.v:2:1: this selects bits that "+net+" is not") {
			t.Errorf("%s: got %s", selected, got)
		}
	}
}

func TestPublicNetlistsAreReadAsYosysReadsThem(t *testing.T) {
	testkit.Corpus(t, "PROLEAD")
	c, err := config.Load(source.Disk{}, testkit.Path("examples", "cores", "prolead.toml"))
	testkit.Must(t, err)
	r := newReaders(t)
	for _, target := range c.Targets {
		if target.Liberty == nil {
			continue
		}
		text := testkit.Read(t, os.ExpandEnv(target.NetlistFiles()[0]))
		library := testkit.Read(t, filepath.Join(c.Dir(), target.Liberty[0]))
		testkit.Must(t, r.compare(t, text, library, target.Top))
	}
	if r.own.Elaborated() > 0 {
		t.Error("some went to Yosys")
	}
}

// mutant drops, repeats or replaces one token.
func mutant(text string, random *rand.Rand) string {
	tokens, _ := svscan.Tokenize(text)
	changed, other := tokens[random.IntN(len(tokens))], tokens[random.IntN(len(tokens))]
	replacement := text[other.Start():other.End()] + " "
	switch random.IntN(3) {
	case 0:
		replacement = ""
	case 1:
		replacement += text[changed.Start():changed.End()]
	}
	return text[:changed.Start()] + replacement + text[changed.End():]
}

// FuzzVerilogNetlist compares the reader with Yosys on text that may be wrong.
func FuzzVerilogNetlist(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 21))
	for seed := range uint64(*netlistsFlag) {
		f.Add(mutant(newRandomNetlist(seed, false), random))
	}
	r := newReaders(f)
	f.Fuzz(func(t *testing.T, text string) {
		if err := r.compare(t, text, cellLibrary, "top"); err != nil && !strings.HasPrefix(err.Error(), "/p/") {
			t.Errorf("no position: %v", err)
		}
	})
}
