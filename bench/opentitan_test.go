package bench_test

import (
	"testing"

	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// BenchmarkOpenTitan starts from nothing each time. Its baseline is reading the target without checking it.
func BenchmarkOpenTitan(b *testing.B) {
	testkit.Corpus(b, "opentitan")
	dir := testkit.Path("examples", "opentitan")
	for _, name := range []string{
		"prim_dom_and_2share",
		"prim_hpc2",
		"prim_hpc3",
		"aes_sbox_dom",
		"keccak_2share",
		"otbn_sec_add",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				w := testkit.Workspace(b)
				testkit.Check(b, w, dir, name, config.Options{})
				w.Close()
			}
			b.ReportMetric(seconds(func() { testkit.Design(b, testkit.Workspace(b), dir, name) }), "reading-s")
		})
	}
}
