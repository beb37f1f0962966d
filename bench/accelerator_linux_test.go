package bench_test

import (
	"path/filepath"
	"testing"
	"time"

	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// BenchmarkAdamsBridge runs the command on all 30 modules. With -v it logs each one's verdicts and time.
func BenchmarkAdamsBridge(b *testing.B) {
	testkit.Corpus(b, "adams-bridge")
	p := buildProgram(b)
	configuration := "--config=" + testkit.Path("examples", "adams-bridge", config.FileName)
	var warm string // the cache that the last full run left
	root := b.TempDir()
	b.Run("structural", func(b *testing.B) {
		for b.Loop() {
			p.check(b, b.TempDir(), ignoreLine, configuration, "--structural")
		}
	})
	b.Run("verdicts", func(b *testing.B) {
		for b.Loop() {
			warm = filepath.Join(root, time.Now().Format("150405.000"))
			p.check(b, warm, summaryLogger(b), configuration)
		}
	})
	b.Run("unchanged", func(b *testing.B) {
		for b.Loop() {
			p.check(b, warm, ignoreLine, configuration)
		}
	})
}
