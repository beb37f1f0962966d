package solver

import (
	"context"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"masklint/internal/tools/toolchain"
)

func TestAKilledSolverIsReplacedAndAHungOneIsAnError(t *testing.T) {
	var last *exec.Cmd
	z3 := newResident("", func(ctx context.Context) (command *exec.Cmd, err error) {
		last, err = z3Command(ctx, toolchain.FromEnvironment())
		return last, err
	})
	defer z3.Close()
	answers := func(when string) {
		output, err := z3.Run(t.Context(), "(assert false)\n(check-sat)\n")
		if err != nil || strings.TrimSpace(output) != "unsat" {
			t.Fatalf("%s: %q, %v", when, output, err)
		}
	}
	answers("at first")
	_ = last.Process.Kill()
	answers("after a kill")
	_ = last.Process.Signal(syscall.SIGSTOP)
	z3.limit = 200 * time.Millisecond
	if _, err := z3.Run(t.Context(), "(check-sat)\n"); err == nil || !strings.Contains(err.Error(), "hung") {
		t.Fatal("got", err)
	}
	z3.limit = hangLimit
	answers("after a hang")
}
