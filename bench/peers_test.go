// Package bench_test measures masklint beside its peers and baselines; see docs/benchmarks.md.
package bench_test

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/config"
	"masklint/internal/testkit"
)

func seconds(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func reportPeer(b *testing.B, peer float64) {
	b.ReportMetric(peer, "peer-s")
	b.ReportMetric(peer/b.Elapsed().Seconds()*float64(b.N), "times-faster")
}

// artifactDriver points the artifact's own experiment at another netlist.
const artifactDriver = `
import pathlib, sys
sys.path.insert(0, sys.argv[1] + "/experiments")
import exp_a_sadc_barrett as experiment
experiment.NETLIST = pathlib.Path(sys.argv[2], "barrett.json")
experiment.EVIDENCE_OUT = pathlib.Path(sys.argv[2], "evidence.json")
experiment.BARRETT_LABELING["p_bits"] = {"clk": [0], "rst_n": [0]}
experiment.main()
`

func BenchmarkPaperProfile(b *testing.B) {
	artifact, dir := testkit.Corpus(b, "qanary"), testkit.BarrettNetlist(b)
	for b.Loop() {
		testkit.Check(b, testkit.Workspace(b), dir, "barrett", config.Options{Profile: "paper"})
	}
	python := os.Getenv("MASKLINT_PYTHON")
	if python == "" {
		return
	}
	reportPeer(b, seconds(func() {
		output, _ := exec.Command(python, "-B", "-c", artifactDriver, artifact, dir).CombinedOutput()
		_, results, finished := strings.Cut(string(output), "RESULTS")
		if !finished {
			b.Fatalf("%s", output)
		}
		b.Log(strings.Join(strings.Fields(results), " "))
	}))
}

// readSILVER reads one of SILVER's instruction lists, in which a line's number names its gate.
func readSILVER(b testing.TB, path string) (*netlist.Netlist, *masking.Spec) {
	ops := map[string]netlist.Op{"in": netlist.Input, "ref": netlist.Input, "reg": netlist.Reg, "not": netlist.Not, "and": netlist.And,
		"nand": netlist.Nand, "or": netlist.Or, "nor": netlist.Nor, "xor": netlist.Xor, "xnor": netlist.Xnor}
	n, spec := &netlist.Netlist{Gates: make([]netlist.Gate, 2)}, &masking.Spec{}
	lines := strings.Split(strings.TrimSpace(testkit.Read(b, path)), "\n")
	ids := make([]netlist.ID, len(lines))
	for _, inputs := range []bool{true, false} {
		for i, line := range lines {
			fields := strings.Fields(line)
			g := netlist.Gate{Op: ops[fields[0]]}
			if fields[0] == "out" || (g.Op == netlist.Input) != inputs {
				continue
			}
			for j := range g.Op.Arity() {
				operand, err := strconv.Atoi(fields[j+1])
				testkit.Must(b, err)
				g.In[j] = ids[operand]
			}
			ids[i], n.Gates = netlist.ID(len(n.Gates)), append(n.Gates, g)
			switch fields[0] {
			case "ref":
				spec.Randoms = append(spec.Randoms, masking.Random{Input: ids[i], Held: true})
			case "in":
				var secret int
				_, err := fmt.Sscanf(fields[2], "%d_", &secret)
				testkit.Must(b, err)
				spec.Secrets = append(spec.Secrets, make([]masking.Secret, max(secret+1-len(spec.Secrets), 0))...)
				spec.Secrets[secret].Shares = append(spec.Secrets[secret].Shares, []netlist.ID{ids[i]})
			}
		}
	}
	for _, line := range lines {
		var operand, output int
		// A list with one output may leave out its number.
		if read, _ := fmt.Sscanf(line, "out %d %d_", &operand, &output); read > 0 {
			spec.Outputs = append(spec.Outputs, make([]masking.Sharing, max(output+1-len(spec.Outputs), 0))...)
			spec.Outputs[output].Shares = append(spec.Outputs[output].Shares, []netlist.ID{ids[operand]})
		}
	}
	return n, spec
}

func BenchmarkAESDOM(b *testing.B) {
	path := filepath.Join(testkit.Corpus(b, "SILVER"), "test", "aes", "aes_sbox_dom1.nl")
	for _, model := range []masking.Model{masking.Stable, masking.Glitch} {
		b.Run(model.String(), func(b *testing.B) {
			for b.Loop() {
				n, spec := readSILVER(b, path)
				result, err := engine.New(smt.Solvers{}).Analyze(b.Context(), engine.Task{Netlist: n, Spec: spec, Question: masking.Question{Order: 1, Model: model}})
				if testkit.Must(b, err); result.Verdict != verdict.Secure {
					b.Fatal(result.Verdict)
				}
			}
			if silver := os.Getenv("MASKLINT_SILVER"); silver != "" && model == masking.Stable {
				reportPeer(b, seconds(func() { awaitSILVER(b, silver, path) }))
			}
		})
	}
}

// awaitSILVER stops SILVER after its first verdict, the stable one; the next takes hours.
func awaitSILVER(b *testing.B, program, path string) {
	ctx, stop := context.WithCancel(b.Context())
	command := exec.CommandContext(ctx, program, "--cores", "1", "--insfile", path)
	output, err := command.StdoutPipe()
	testkit.Must(b, err)
	testkit.Must(b, command.Start())
	passed := false
	for lines := bufio.NewScanner(output); !passed && lines.Scan(); {
		passed = strings.Contains(lines.Text(), "probing.standard") && strings.Contains(lines.Text(), "PASS")
	}
	stop()
	if err := command.Wait(); !passed {
		b.Fatal("SILVER gave no verdict: ", err)
	}
}
