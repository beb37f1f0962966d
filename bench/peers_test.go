// Package bench_test measures masklint beside its peers and baselines; see docs/benchmarks.md.
package bench_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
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
	artifact := testkit.Corpus(b, "qanary")
	dir := testkit.BarrettNetlist(b)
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

// BenchmarkAESDOM includes the case that takes SILVER hours. BenchmarkSILVERGadgets has the peer.
func BenchmarkAESDOM(b *testing.B) {
	path := filepath.Join(testkit.Corpus(b, "SILVER"), "test", "aes", "aes_sbox_dom1.nl")
	for _, model := range []masking.Model{masking.Stable, masking.Glitch} {
		b.Run(model.String(), func(b *testing.B) {
			for b.Loop() {
				result := readSILVER(b, path).analyze(b, masking.Question{Order: 1, Model: model})
				if result.Verdict != verdict.Secure {
					b.Fatal(result.Verdict)
				}
			}
		})
	}
}
