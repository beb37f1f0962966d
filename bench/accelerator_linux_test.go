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

// BenchmarkAdamsBridge runs the command on all 30 modules. With -v it logs each one's verdicts and time.
func BenchmarkAdamsBridge(b *testing.B) {
	testkit.Corpus(b, "adams-bridge")
	program := filepath.Join(b.TempDir(), "masklint")
	testkit.Must(b, exec.Command("go", "build", "-o", program, "masklint/cmd/masklint").Run())
	check := func(b *testing.B, cacheDir string, log bool, flags ...string) {
		command := exec.Command(program, append([]string{"check", "--config", testkit.Path("examples", "adams-bridge", config.FileName)}, flags...)...)
		command.Env = append(os.Environ(), "MASKLINT_CACHE_DIR="+cacheDir, "MASKLINT_TOOLCHAIN_DIR="+toolchain.FromEnvironment().Dir)
		output, err := command.StdoutPipe()
		testkit.Must(b, err)
		testkit.Must(b, command.Start())
		lines, last := bufio.NewScanner(output), time.Now()
		for lines.Scan() {
			if log && strings.Contains(lines.Text(), " wires flagged: ") {
				b.Logf("%s; %.1f s", lines.Text(), time.Since(last).Seconds())
				last = time.Now()
			}
		}
		if err := command.Wait(); command.ProcessState.ExitCode() != 1 {
			b.Fatal("expected findings: ", err)
		}
		b.ReportMetric(float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss>>10), "largest-process-MiB")
	}
	var warm string
	root := b.TempDir()
	b.Run("structural", func(b *testing.B) {
		for b.Loop() {
			check(b, b.TempDir(), false, "--structural")
		}
	})
	b.Run("verdicts", func(b *testing.B) {
		for b.Loop() {
			warm = filepath.Join(root, time.Now().Format("150405.000"))
			check(b, warm, true)
		}
	})
	b.Run("unchanged", func(b *testing.B) {
		for b.Loop() {
			check(b, warm, false)
		}
	})
}
