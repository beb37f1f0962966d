//go:build unix

package process_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"masklint/internal/tools/process"
)

// shells is a pool of two shells, whose requests are commands.
type shells struct {
	*process.Pool
	started []*exec.Cmd
}

func newShells(t *testing.T) *shells {
	s := &shells{}
	s.Pool = process.NewPool(2, func(context.Context) (*exec.Cmd, error) {
		shell := exec.Command("sh")
		s.started = append(s.started, shell)
		return shell, nil
	})
	t.Cleanup(s.Close)
	return s
}

func (s *shells) run(ctx context.Context, command string) (string, error) {
	return s.Exchange(ctx, command+"\necho done\n", "done")
}

func (s *shells) requireReply(t *testing.T, command, want string) {
	t.Helper()
	got, err := s.run(t.Context(), command)
	if err != nil || got != want {
		t.Fatalf("%s: got %q, %v, want %q", command, got, err, want)
	}
}

func TestAProgramStaysBetweenRequests(t *testing.T) {
	s := newShells(t)
	s.requireReply(t, "kept=7", "")
	s.requireReply(t, "echo $kept; echo not done", "7\nnot done\n")
}

func TestAProgramThatDiedIsReplaced(t *testing.T) {
	s := newShells(t)
	s.requireReply(t, "kept=7", "")
	if err := s.started[0].Process.Kill(); err != nil {
		t.Fatal(err)
	}
	s.requireReply(t, "echo ${kept:-fresh}", "fresh\n")
}

func TestAFreshProgramThatDiesIsAnErrorWithItsLastWords(t *testing.T) {
	s := newShells(t)
	_, err := s.run(t.Context(), "echo out of memory >&2; exit 1")
	if err == nil || !strings.Contains(err.Error(), "out of memory") || len(s.started) != 1 {
		t.Errorf("got %v after %d starts", err, len(s.started))
	}
}

func TestCancellingEndsARequestButNotThePool(t *testing.T) {
	s := newShells(t)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := s.Exchange(ctx, "echo no end\n", "done"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	s.requireReply(t, "echo again", "again\n")
}

// The first request ends only when the second has made a file, or else is short.
func TestASecondProgramStartsOnlyWhereWaitingCostsMore(t *testing.T) {
	for _, c := range []struct {
		startTime time.Duration
		first     string
		want      int
	}{
		{startTime: time.Hour, first: "touch begun; sleep 0.1", want: 1},
		{startTime: time.Millisecond, first: "touch begun; until [ -e second ]; do sleep 0.01; done", want: 2},
	} {
		t.Chdir(t.TempDir())
		s := newShells(t)
		s.StartTime = c.startTime
		var first sync.WaitGroup
		first.Go(func() { _, _ = s.run(t.Context(), c.first) })
		for _, err := os.Stat("begun"); err != nil; _, err = os.Stat("begun") {
			time.Sleep(time.Millisecond)
		}
		s.requireReply(t, "touch second", "")
		first.Wait()
		if len(s.started) != c.want {
			t.Errorf("%d programs at a start time of %v", len(s.started), c.startTime)
		}
	}
}

func TestAClosedPoolAnswersNothing(t *testing.T) {
	s := newShells(t)
	s.requireReply(t, "true", "")
	s.Close()
	if _, err := s.run(t.Context(), "true"); err == nil || s.started[0].ProcessState == nil {
		t.Errorf("got %v, and the shell's state is %v", err, s.started[0].ProcessState)
	}
}
