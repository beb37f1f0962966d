package bench_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
)

// checkAdamsBridge runs the program once, and hands over each line of its report.
func checkAdamsBridge(b *testing.B, program, cacheDir string, onLine func(string), flags ...string) {
	command := exec.Command(program, "check", "--config", testkit.Path("examples", "adams-bridge", config.FileName))
	command.Args = append(command.Args, flags...)
	command.Env = append(os.Environ(),
		"MASKLINT_CACHE_DIR="+cacheDir,
		"MASKLINT_TOOLCHAIN_DIR="+toolchain.FromEnvironment().Dir,
	)
	output, err := command.StdoutPipe()
	testkit.Must(b, err)
	testkit.Must(b, command.Start())
	for lines := bufio.NewScanner(output); lines.Scan(); {
		onLine(lines.Text())
	}
	err = command.Wait()
	if command.ProcessState.ExitCode() != 1 {
		b.Fatal("expected findings: ", err)
	}
	largestKiB := command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	b.ReportMetric(float64(largestKiB/1024), "largest-process-MiB")
}

func ignoreLine(string) {}

// summaryLogger logs each target's summary, with the time since the one before.
func summaryLogger(b *testing.B) func(line string) {
	last := time.Now()
	return func(line string) {
		if strings.Contains(line, " wires flagged: ") {
			b.Logf("%s; %.1f s", line, time.Since(last).Seconds())
			last = time.Now()
		}
	}
}

// BenchmarkAdamsBridge runs the command on all 30 modules. With -v it logs each one's verdicts and time.
func BenchmarkAdamsBridge(b *testing.B) {
	testkit.Corpus(b, "adams-bridge")
	program := filepath.Join(b.TempDir(), "masklint")
	testkit.Must(b, exec.Command("go", "build", "-o", program, "masklint/cmd/masklint").Run())
	var warm string // the cache that the last full run left
	root := b.TempDir()
	b.Run("structural", func(b *testing.B) {
		for b.Loop() {
			checkAdamsBridge(b, program, b.TempDir(), ignoreLine, "--structural")
		}
	})
	b.Run("verdicts", func(b *testing.B) {
		for b.Loop() {
			warm = filepath.Join(root, time.Now().Format("150405.000"))
			checkAdamsBridge(b, program, warm, summaryLogger(b))
		}
	})
	b.Run("unchanged", func(b *testing.B) {
		for b.Loop() {
			checkAdamsBridge(b, program, warm, ignoreLine)
		}
	})
}
