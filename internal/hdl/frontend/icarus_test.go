package frontend_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"masklint/engine/netlist"
	"masklint/internal/testing/testkit"
)

const (
	comparedCycles = 200
	// fillingCycles give every register of the designs a value.
	fillingCycles = 8
	// simulationLimit ends a run in which blocks wake each other for ever.
	simulationLimit = 30 * time.Second
)

// comparedConfig reads a design whose top has the ports clk, a[7:0] and y.
const comparedConfig = `sources.files = ["rtl/*.v"]
[[target]]
top = "top"
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]
`

// simulated returns what Icarus Verilog gives for y in each cycle.
func simulated(t *testing.T, dir, generation string, inputs []uint8) []string {
	t.Helper()
	bench := "module bench; reg clk = 0; reg [7:0] a; top dut (.clk(clk), .a(a), .y());\ninitial begin\n"
	for _, a := range inputs {
		bench += fmt.Sprintf("#5 a = %d; #5 $display(\"y=%%b\", dut.y); clk = 1; #5 clk = 0;\n", a)
	}
	benchDir := testkit.Project(t, tree{"bench.v": bench + "end endmodule\n"})
	sources, err := filepath.Glob(filepath.Join(dir, "rtl", "*.v"))
	testkit.Must(t, err)
	program := filepath.Join(benchDir, "bench")
	arguments := slices.Concat(strings.Fields(generation), []string{"-s", "bench", "-o", program, program + ".v"}, sources)
	runIn(t, dir, "iverilog", arguments...)
	var outputs []string
	for line := range strings.Lines(runIn(t, dir, "vvp", "-n", program)) {
		if value, found := strings.CutPrefix(line, "y="); found {
			outputs = append(outputs, strings.TrimSpace(value))
		}
	}
	return outputs
}

func runIn(t *testing.T, dir, tool string, arguments ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), simulationLimit)
	defer cancel()
	command := exec.CommandContext(ctx, testkit.Tool(t, tool), arguments...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, output)
	}
	return string(output)
}

func portBits(n *netlist.Netlist, name string) []netlist.ID {
	return n.Ports[slices.IndexFunc(n.Ports, func(p netlist.Port) bool { return p.Name == name })].Bits
}

// lowered returns what the gates give for y in each cycle. A bit that depends on an undefined value is x.
func lowered(n *netlist.Netlist, inputs []uint8) (outputs []string) {
	random := rand.NewPCG(1, 2)
	source := func(id netlist.ID, cycle int) uint64 {
		if bit := slices.Index(portBits(n, "a"), id); bit >= 0 {
			return -uint64(inputs[cycle] >> bit & 1)
		}
		return random.Uint64()
	}
	n.Simulate(len(inputs), source, func(_ int, values []uint64) {
		var y strings.Builder
		for _, id := range slices.Backward(portBits(n, "y")) {
			switch values[id] {
			case 0:
				y.WriteByte('0')
			case ^uint64(0):
				y.WriteByte('1')
			default:
				y.WriteByte('x')
			}
		}
		outputs = append(outputs, y.String())
	})
	return outputs
}

// encodings returns a project as it is, with a byte-order mark and CRLF, and in Latin-1.
func encodings(archive *txtar.Archive) (plain, windows, latin tree) {
	plain = tree{"masklint.toml": comparedConfig}
	windows = maps.Clone(plain)
	latin = maps.Clone(plain)
	for _, file := range archive.Files {
		plain[file.Name] = string(file.Data)
		windows[file.Name] = "\ufeff" + strings.ReplaceAll(string(file.Data), "\n", "\r\n")
		latin[file.Name] = "// caf\xe9\n" + string(file.Data)
	}
	return plain, windows, latin
}

// The first line of each archive holds the flags that tell Icarus Verilog the version of the language.
func TestLeniencyKeepsTheCircuit(t *testing.T) {
	w := testkit.Workspace(t)
	random := rand.NewPCG(3, 4)
	inputs := make([]uint8, comparedCycles)
	for i := range inputs {
		inputs[i] = uint8(random.Uint64())
	}
	archives, err := filepath.Glob("testdata/icarus/*.txtar")
	testkit.Must(t, err)
	for _, path := range archives {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			testkit.Must(t, err)
			plain, windows, latin := encodings(archive)
			generation, _, _ := strings.Cut(string(archive.Comment), "\n")
			want := simulated(t, testkit.Project(t, plain), generation, inputs)
			if len(want) != comparedCycles {
				t.Fatalf("Icarus Verilog ran %d cycles", len(want))
			}
			for _, files := range []tree{plain, windows, latin} {
				got := lowered(testkit.Design(t, w, testkit.Project(t, files), "top").Binding.Flat.Netlist, inputs)
				for cycle := fillingCycles; cycle < comparedCycles; cycle++ {
					if got[cycle] != want[cycle] {
						t.Fatalf("cycle %d, a = %08b:\n got %s\nwant %s", cycle, inputs[cycle], got[cycle], want[cycle])
					}
				}
			}
		})
	}
}
