package bench_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// BenchmarkReading checks designs whose time is nearly all reading, each with an empty cache. MASKLINT_BASELINE names
// another build to run beside this one.
func BenchmarkReading(b *testing.B) {
	current := buildProgram(b)
	for _, design := range []struct{ name, project, configuration, flags string }{
		{name: "quickstart", configuration: "quickstart/masklint.toml"},
		{name: "prim_hpc2", project: "opentitan", configuration: "cores/opentitan.toml", flags: "--target prim_hpc2"},
		{
			name: "clyde", project: "spook-masked-hardware", configuration: "cores/spook.toml",
			flags: "--target clyde_2_shares",
		},
		{
			name: "prince_6stage", project: "PROLEAD", configuration: "cores/second-order.toml",
			flags: "--target prince_6stage --structural --order 1",
		},
	} {
		flags := append(strings.Fields(design.flags), "--config", testkit.Path("examples", design.configuration))
		measure := func(p program) func(*testing.B) {
			return func(b *testing.B) {
				if design.project != "" {
					testkit.Corpus(b, design.project)
				}
				for b.Loop() {
					p.check(b, b.TempDir(), ignoreLine, flags...)
				}
			}
		}
		b.Run(design.name, measure(current))
		if baseline := os.Getenv("MASKLINT_BASELINE"); baseline != "" {
			b.Run(design.name+"-baseline", measure(program(baseline)))
		}
	}
}

// layeredNetlist returns a flat netlist of library cells, in layers that keep the two shares apart. With afterLayout
// it has supply pins, a directive, and names in no order.
func layeredNetlist(cells int, afterLayout bool) string {
	const width, registerEvery = 1000, 8
	forms := []string{
		"XOR2_X1 %s (.A(%s), .B(%s), .Z(%[5]s)",
		"NAND2_X1 %s (.A1(%s), .A2(%s), .ZN(%[5]s)",
		"AOI21_X1 %s (.A(%s), .B1(%s), .B2(%s), .ZN(%s)",
		"MUX2_X1 %s (.A(%s), .B(%s), .S(%s), .Z(%s)",
	}
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	supplies := ""
	if afterLayout {
		text.WriteString("`timescale 1ns/1ps\n")
		supplies = ", .VDD(VDD), .VSS(VSS)"
	}
	fmt.Fprintf(&text, "module layers (clk, a, y);\n  input clk;\n  input [%d:0] a;\n  output [%[1]d:0] y;\n", width-1)
	wire := func(cell int) string {
		if cell < 0 {
			return fmt.Sprintf("a[%d]", cell+width)
		}
		return fmt.Sprintf("_%06d_", cell)
	}
	for cell := range cells {
		fmt.Fprintf(&text, "  wire %s;\n", wire(cell))
	}
	for cell := range cells {
		form, name := forms[random.IntN(len(forms))], fmt.Sprint("g", cell)
		if cell/width%registerEvery == 0 {
			form = "DFF_X1 %s (.CK(clk), .D(%s), .Q(%[5]s), .QN()"
		}
		if afterLayout {
			name = fmt.Sprint("g", random.Uint64())
		}
		sameShare := func() string { return wire(cell - cell%(width/2) - width + random.IntN(width/2)) }
		fmt.Fprintf(&text, "  "+form, name, wire(cell-width), sameShare(), sameShare(), wire(cell))
		text.WriteString(supplies + ");\n")
	}
	for bit := range width {
		fmt.Fprintf(&text, "  assign y[%d] = %s;\n", bit, wire(cells-width+bit))
	}
	return text.String() + "endmodule\n"
}

const layersLabels = `[[target]]
top = "layers"
netlist = "layers.v"
liberty = [%q]
secret = [{ name = "a", shares = ["a[499:0]", "a[999:500]"] }]`

// BenchmarkLargeNetlist reads and labels a million cells, with a tenth of them as the baseline.
func BenchmarkLargeNetlist(b *testing.B) {
	p := buildProgram(b)
	for _, style := range []string{"synthesis", "layout"} {
		for _, cells := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprint(style, "-", cells), func(b *testing.B) {
				dir := testkit.Project(b, map[string]string{
					"layers.v":      layeredNetlist(cells, style == "layout"),
					config.FileName: fmt.Sprintf(layersLabels, testkit.Path("examples", "cores", "cells.lib")),
				})
				for b.Loop() {
					p.check(b, b.TempDir(), ignoreLine, "--structural", "--config", filepath.Join(dir, config.FileName))
				}
			})
		}
	}
}
