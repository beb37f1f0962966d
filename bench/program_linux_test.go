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

	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
)

// program is the path of a build, which is measured from outside.
type program string

func buildProgram(b *testing.B) program {
	path := filepath.Join(b.TempDir(), "masklint")
	testkit.Must(b, exec.Command("go", "build", "-o", path, "masklint/cmd/masklint").Run())
	return program(path)
}

// check runs the program once, and hands over each line of its report.
func (p program) check(b *testing.B, cacheDir string, onLine func(string), flags ...string) {
	command := exec.Command(string(p), append([]string{"check"}, flags...)...)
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
	if status := command.ProcessState.ExitCode(); status != 0 && status != 1 {
		b.Fatal("no verdict: ", err)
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
