package bench_test

import (
	"testing"

	"github.com/pelletier/go-toml/v2"

	"masklint/internal/testing/testkit"
)

// BenchmarkCOMPRESS runs the command on each gadget of that library, with an empty cache. The baseline
// is the first order, which is little more than reading the gadget. With -v it logs the verdicts.
func BenchmarkCOMPRESS(b *testing.B) {
	testkit.Corpus(b, "compress")
	p := buildProgram(b)
	configuration := testkit.Path("examples", "cores", "compress.toml")
	var parsed struct{ Target []coreTarget }
	testkit.Must(b, toml.Unmarshal([]byte(testkit.Read(b, configuration)), &parsed))
	for _, target := range parsed.Target {
		if target.Name == "" {
			target.Name = target.Top
		}
		run := func(name string, flags ...string) {
			flags = append(flags, "--config", configuration, "--target", target.Name)
			b.Run(target.Name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					p.check(b, b.TempDir(), summaryLogger(b), flags...)
				}
			})
		}
		run("baseline", "--order", "1")
		run("glitch", "--model", "glitch")
		run("stable", "--model", "stable")
	}
}
