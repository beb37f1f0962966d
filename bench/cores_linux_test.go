package bench_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"masklint/internal/testing/testkit"
)

// coreTarget is what the benchmarks need of a target.
type coreTarget struct {
	Name, Top string
	Cycles    int
}

// coreTargets lists the targets of a configuration that have cycles, or else those that leave their control free.
func coreTargets(b *testing.B, text string, bounded bool) (targets []coreTarget) {
	var parsed struct{ Target []coreTarget }
	testkit.Must(b, toml.Unmarshal([]byte(text), &parsed))
	for _, target := range parsed.Target {
		if target.Name == "" {
			target.Name = target.Top
		}
		if target.Cycles > 0 == bounded {
			targets = append(targets, target)
		}
	}
	return targets
}

func (p program) benchmarkTarget(b *testing.B, name, configuration, target string) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			p.check(b, b.TempDir(), summaryLogger(b), "--config", configuration, "--target", target)
		}
	})
}

// BenchmarkCores runs the command on each whole cipher and core, with an empty cache. With -v it logs the verdicts.
func BenchmarkCores(b *testing.B) {
	p := buildProgram(b)
	for _, project := range []string{"PROLEAD", "opentitan", "TSM"} {
		b.Run(project, func(b *testing.B) {
			testkit.Corpus(b, project)
			configuration := testkit.Path("examples", "cores", strings.ToLower(project)+".toml")
			for _, target := range coreTargets(b, testkit.Read(b, configuration), true) {
				p.benchmarkTarget(b, target.Name, configuration, target.Name)
			}
		})
	}
}

// BenchmarkClyde proves Spook's Clyde from its gadgets, with an empty cache. The baseline only reads and labels it.
func BenchmarkClyde(b *testing.B) {
	testkit.Corpus(b, "spook-masked-hardware")
	p := buildProgram(b)
	configuration := testkit.Path("examples", "cores", "spook.toml")
	for _, target := range []string{"clyde_2_shares", "clyde_4_shares", "clyde_4_shares_transitions"} {
		p.benchmarkBesideReading(b, configuration, target)
	}
}

func (p program) benchmarkBesideReading(b *testing.B, configuration, target string) {
	p.benchmarkTarget(b, target, configuration, target)
	b.Run(target+"_read", func(b *testing.B) {
		for b.Loop() {
			p.check(b, b.TempDir(), summaryLogger(b), "--config", configuration, "--target", target,
				"--structural", "--order", "1")
		}
	})
}

// BenchmarkFreeControl proves OpenTitan's modules for every control sequence. The baseline only reads and labels them.
func BenchmarkFreeControl(b *testing.B) {
	testkit.Corpus(b, "opentitan")
	p := buildProgram(b)
	configuration := testkit.Path("examples", "cores", "opentitan.toml")
	for _, target := range coreTargets(b, testkit.Read(b, configuration), false) {
		p.benchmarkBesideReading(b, configuration, target.Name)
	}
}

// BenchmarkCycles runs OpenTitan's Keccak for one permutation, and for ten in a row.
func BenchmarkCycles(b *testing.B) {
	const permutation = 104
	testkit.Corpus(b, "opentitan")
	p := buildProgram(b)
	sources, _, _ := strings.Cut(testkit.Read(b, testkit.Path("examples", "cores", "opentitan.toml")), "[[target]]")
	for _, cycles := range []int{permutation, 10 * permutation} {
		run := strings.Repeat("0, 0, 1, "+strings.Repeat("0, ", permutation-3), cycles/permutation)
		configuration := filepath.Join(b.TempDir(), "masklint.toml")
		text := sources + fmt.Sprintf(repeatedKeccak, cycles, run)
		testkit.Must(b, os.WriteFile(configuration, []byte(text), 0o600))
		p.benchmarkTarget(b, fmt.Sprint(cycles), configuration, "keccak_round")
	}
}

const repeatedKeccak = `[[target]]
top = "keccak_round"
params = { EnMasking = 1 }
cycles = %d
schedule.valid_i = [0, 1, 0]
schedule.run_i = [%s]
constants = { addr_i = 0, rand_valid_i = 1, rand_early_i = 1, rand_aux_i = 0, lc_escalate_en_i = 10, clear_i = 9 }
random = ["rand_data_i"]
secret = [{ name = "m", shares = ["data_i[0]", "data_i[1]"] }]
`
